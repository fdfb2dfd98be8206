import { helperTable } from '../../ports/catalog.js';
import { filesIn } from '../../sources/files/definition/options.js';
import { stageFiles, stageReplacement } from '../../sources/files/planner/stage.js';
import type { SourcePorts } from '../../sources/interface/planner.js';
import { literal } from '../../sql/quote.js';
import { relationSql } from '../../sql/rewrite.js';
import type { FileStage } from '../../state/format/sources.js';
import { stageFolder } from '../../state/keys.js';
import { expectSame } from '../probe.js';
import { fields, type Scratch } from './scratch.js';
import { TIME } from './writes.js';

/** Each column has its type, its value in a JSON file, and that value in Athena SQL. */
const SAMPLES: Record<string, [type: string, json: unknown, sql: string]> = {
  a_boolean: ['boolean', true, 'true'],
  an_integer: ['integer', -7, '-7'],
  a_bigint: ['bigint', 2 ** 53 - 1, '9007199254740991'],
  a_real: ['real', 1.5, "REAL '1.5'"],
  a_double: ['double', 0.1, "DOUBLE '0.1'"],
  a_decimal: ['decimal(10,2)', 12.34, "DECIMAL '12.34'"],
  a_long_decimal: ['decimal(38,10)', -0.5, "DECIMAL '-0.5'"],
  a_text: ['varchar', 'Zoë 🙂', "'Zoë 🙂'"],
  some_bytes: ['varbinary', 'AP8=', "X'00FF'"],
  a_date: ['date', '1969-12-31', "DATE '1969-12-31'"],
  a_timestamp: ['timestamp(6)', TIME, `TIMESTAMP '${TIME}'`],
  an_array: ['array(bigint)', [1, 2], 'ARRAY[1, 2]'],
  a_map: ['map(varchar, bigint)', { k: 1 }, "MAP(ARRAY['k'], ARRAY[1])"],
  a_row: [
    'row(at timestamp(6), tags array(varchar))',
    { at: TIME, tags: ['t'] },
    `ROW(TIMESTAMP '${TIME}', ARRAY['t'])`,
  ],
};

function mapSamples<Value>(pick: (sample: (typeof SAMPLES)[string]) => Value): Record<string, Value> {
  return Object.fromEntries(Object.entries(SAMPLES).map(([name, sample]) => [name, pick(sample)]));
}

/** Has the ingest Lambda stage a file of every type, and returns the check that Athena reads the same values. */
export async function stageSample(scratch: Scratch, ports: SourcePorts): Promise<() => Promise<void>> {
  const { work, engine } = scratch;
  const path = work.locate(`${scratch.sampleFolder}/sample.json`);
  // A task's id is a hash that covers its file's time, so a later call must find the same file.
  if ((await work.list(path)).length === 0) await work.write(path, JSON.stringify(mapSamples(([, json]) => json)));
  const declared = fields(mapSamples(([type]) => type));
  const stage: FileStage = {
    helper: scratch.name(0),
    source: { ...filesIn(`read_files(${literal(path)}, format => 'json', mode => 'FAILFAST')`), schema: declared },
    files: await work.list(path),
    schema: { format: 'json', columns: declared, folderColumns: [] },
    metadata: 'none',
  };
  const { columns } = await stageFiles(stage, stageFolder(stage), ports);
  return async () => {
    await engine.attachParquet(stage.helper, columns, stageFolder(stage));
    const staged = relationSql(stageReplacement(stage, engine.sqlName(helperTable(stage.helper))));
    const wrong = Object.entries(SAMPLES).map(([name, [, , sql]]) => `if(${name} IS DISTINCT FROM ${sql}, '${name}')`);
    const found = await scratch.rows(`SELECT array_join(ARRAY[${wrong.join(', ')}], ' ') FROM ${staged}`);
    expectSame('the list of columns with a wrong value', found, ['']);
  };
}

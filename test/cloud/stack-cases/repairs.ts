import { randomUUID } from 'node:crypto';
import { expect } from 'vitest';
import { awsPorts } from '../../../lib/aws/runtime.js';
import { S3Store } from '../../../lib/aws/s3/object-store.js';
import { checkRepairs } from '../../repair/model.js';
import { checkErasure, OF_ANN } from '../../scenarios/erasure.js';
import { jsonTable } from '../../scenarios/scenario.js';
import { jsonLines } from '../../support/folder.js';
import { SEED } from '../../support/sampling.js';
import { statementsOf, type StackCases } from './stack-case.js';
import { storedCopies } from './stored-copies.js';

export const stackRepairs: StackCases = {
  'random mistakes and repairs leave the tables that the right input gives': (p) => checkRepairs(p, SEED + 1, 4, 2),

  async 'after an erasure the value is only in the landing files, and in no statement'(p) {
    await checkErasure(p, async (erase) => {
      // Athena keeps each query's result in the work bucket, which the rig's front does not.
      await new S3Store(p.deployment.buckets.work).write('athena-results/earlier.csv', OF_ANN[0]);
      const before = await storedCopies(p, OF_ANN);
      const kinds = [
        /^bronze .*parquet$/,
        /^silver .*parquet$/,
        /^gold /,
        /^work athena-results/,
        /^work event_log/,
        /^events /,
        /^state /,
      ];
      expect(kinds.filter((kind) => !before.some((place) => kind.test(place)))).toEqual([]);
      const earlier = (await statementsOf(p)).length;
      await erase();
      expect(await storedCopies(p, OF_ANN)).toEqual(['landing landing/1.csv', 'landing landing/2.csv']);
      const sent = (await statementsOf(p)).slice(earlier).map(({ sql }) => sql);
      expect(sent.filter((sql) => sql.startsWith('DELETE')).length).toBeGreaterThan(5);
      expect(sent.filter((sql) => OF_ANN.some((text) => sql.includes(text)))).toEqual([]);
    });
  },

  async "someone's own DELETE is noticed and the views are recomputed, but compaction is not"(p) {
    const { engine } = awsPorts(p.deployment);
    const [raw, gold] = ['raw', 'gold'].map((name) => ({ area: 'tables' as const, name }));
    const outside = (work) => engine.execute(work, { token: randomUUID(), remember: async () => {} });
    await p.define(`${jsonTable('raw', 'id BIGINT').replace("'json'", "'json', maxFilesPerTrigger => 1")}
      CREATE MATERIALIZED VIEW gold AS SELECT count(*) AS n FROM raw;`);
    await p.land({ 'landing/1.json': jsonLines({ id: 1 }, { id: 2 }), 'landing/2.json': jsonLines({ id: 3 }) });
    await p.run();

    const mark = await engine.markOf(raw);
    await outside({ kind: 'optimize', table: raw });
    expect(await engine.markOf(raw)).not.toBe(mark);
    await outside({ kind: 'write', sql: `INSERT INTO ${engine.sqlName(gold)} (n) VALUES (99)` });
    expect((await p.update({})).warnings).toEqual([
      'gold was written to from outside the pipeline; it is recomputed from its query',
    ]);
    expect(await p.rows('SELECT * FROM gold')).toEqual(['3']);

    await outside({ kind: 'write', sql: `DELETE FROM ${engine.sqlName(raw)} WHERE id = 1` });
    expect((await p.update({})).warnings).toEqual([expect.stringMatching(/^raw was written to from outside/)]);
    expect(await p.rows('SELECT * FROM gold')).toEqual(['2']);
    expect((await p.update({})).warnings).toEqual([]);

    await p.run(await p.erasing('raw', 'id', ['2']));
    await outside({ kind: 'write', sql: `DELETE FROM ${engine.sqlName(raw)}` });
    expect((await p.update({})).warnings).toEqual([expect.stringMatching(/^raw was written to from outside/)]);
  },

  async 'a renamed table keeps its files beside a new one of its old name, and optimize leaves no others'(p) {
    const folders = async () => {
      const files = await new S3Store(p.deployment.buckets.bronze).list('tables');
      return [...new Set(files.map(({ path }) => path.split('/').slice(1, 3).join('/')))].map(
        (path) => path.split('/')[0],
      );
    };
    await p.define('CREATE MATERIALIZED VIEW old AS SELECT 1 AS n');
    await p.run();
    await p.define("CREATE MATERIALIZED VIEW new TBLPROPERTIES (lakeline.renamedFrom = 'old') AS SELECT 1 AS n");
    await p.run();
    await p.land({ 'landing/1.json': jsonLines({ id: 2 }) });
    await p.define(`CREATE MATERIALIZED VIEW new AS SELECT 1 AS n; ${jsonTable('old', 'id BIGINT')}`);
    await p.run();
    await p.run({ fullRefresh: ['old'] });
    expect(await p.rows('SELECT * FROM new, old')).toEqual(['1,2']);
    await p.run({ fullRefresh: ['new'] });
    expect(await folders()).toEqual(['new', 'old', 'old']);
    await p.run({ optimize: ['old'] });
    expect(await folders()).toEqual(['new', 'old']);
  },
};

import { chunked } from '../../common/chunked.js';
import { failsFlow } from '../../common/errors.js';
import { someOf } from '../../common/formatting.js';
import { shellWord } from '../../common/shell-word.js';
import { columnAt } from '../../pipeline/columns/column-paths.js';
import { literal, MOST_ARRAY_ITEMS } from '../../sql/quote.js';
import { STEPS } from '../../state/keys.js';
import type { Table } from '../../state/tables.js';
import { Journal } from '../batch/journal.js';
import { beginMaintenance } from '../maintenance/widening.js';
import { textColumns } from './conditions.js';
import { partName } from './deletion.js';
import { partsOf, type Erasure, type Part } from './parts.js';
import { DISTINCTIVE_LENGTH } from './values.js';

/** Looks again: for the values in the traced columns, and for the distinctive ones in every other column of text. */
export async function lookAgain(erasure: Erasure, table: Table, lengths: number[]): Promise<void> {
  const { update } = erasure;
  if (table.state.erasing!.stage !== 'purged') return;
  const remains: string[] = [];
  // The search is on record as maintenance, so that it can outlast a Lambda.
  if (!table.state.chore) await beginMaintenance(update, table, { kind: 'search' });
  const isOwn = table.state.chore!.kind === 'search';
  const journal = new Journal(update, table, 'chore');
  for (const part of isOwn ? partsOf(erasure, table) : []) {
    const name = partName(table.name, part.role);
    try {
      const paths: string[] = [];
      for (const [index, sql] of searches(erasure, part, lengths).entries()) {
        const { rows } = await journal.run(STEPS.find(`${part.table.name} ${index}`), { kind: 'read', sql });
        paths.push(...rows.map(([path]) => path as string));
      }
      const command = `${update.commandFor('erase')} ${shellWord(`${table.name}.${paths[0]}`)}`;
      if (paths.length > 0)
        remains.push(
          `${name} still holds an erased value in ${someOf(paths)}; if those rows are to go too, give the values to ${command}`,
        );
    } catch (error) {
      if (!failsFlow(error)) throw error;
      remains.push(`${name} could not be searched: ${error.message}`);
    }
  }
  const erasing = table.state.erasing!;
  await table.save({
    erasing: { ...erasing, stage: 'checked', faults: [...erasing.faults, ...remains] },
    ...(isOwn && { chore: undefined }),
  });
}

function searches({ update, values }: Erasure, { table, columns, paths }: Part, lengths: number[]): string[] {
  const traced = paths.flatMap((path) => {
    const found = columnAt(columns, path);
    const sql = found && values.textOf(found);
    return sql === undefined ? [] : [{ path, sql }];
  });
  const long = lengths.filter((length) => length >= DISTINCTIVE_LENGTH);
  // Hashing is what costs, so only text of a fitting length is hashed.
  const [shortest, longest] = [
    long.reduce((a, b) => Math.min(a, b), Infinity),
    long.reduce((a, b) => Math.max(a, b), 0),
  ];
  const others = (long.length > 0 ? textColumns(columns) : [])
    .filter(({ path }) => !paths.includes(path))
    .map(({ path, sql }) => ({ path, sql: `if(length(${sql}) BETWEEN ${shortest} AND ${longest}, ${sql})` }));
  return chunked([...traced, ...others], MOST_ARRAY_ITEMS).map((some) => {
    const cells = `UNNEST(ARRAY[${literal(some.map(({ path }) => path))}], ARRAY[${some.map(({ sql }) => sql).join(', ')}]) AS cells ("__path", "__text")`;
    return `SELECT DISTINCT "__path" FROM ${update.engine.sqlName(table)} CROSS JOIN ${cells} WHERE "__text" IS NOT NULL AND ${values.isErased('"__text"')} ORDER BY 1`;
  });
}

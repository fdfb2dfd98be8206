import { helperTable, type TableRef } from '../ports/catalog.js';
import { widenedItems } from '../sql/storage.js';
import type { Field } from '../sql/types.js';
import type { Layout } from '../state/format/write.js';
import { readHelper, STEPS } from '../state/keys.js';
import { columnList, type Batch } from './batch.js';
import type { Chunk } from './chunks.js';
import { evaluate } from './evaluation.js';

/** Builds a table aside, one commit for each chunk of its rows, and swaps it in. */
export async function swapInCopy(
  batch: Batch,
  target: TableRef,
  { spec, helper }: Layout,
  chunks: Chunk[],
): Promise<void> {
  const [copy, columns] = [batch.engine.sqlName(helperTable(helper)), columnList(spec.columns)];
  await batch.once(STEPS.createCopy, () => batch.engine.createTable(helperTable(helper), spec));
  let copied = 0;
  for (const { sql, count } of chunks) {
    await batch.run(STEPS.fillCopy(copied), {
      kind: 'write',
      sql: `INSERT INTO ${copy} (${columns}) SELECT ${columns} FROM (${sql}) WHERE (SELECT count(*) FROM ${copy}) = ${copied}`,
    });
    copied += count;
  }
  await batch.beginCommits();
  await batch.once(STEPS.swapCopy, () => batch.engine.swapIn(helper, target));
}

export function wideningHelpers({ helper }: Layout): string[] {
  return [helper, readHelper(helper)];
}

/** Gives a table wider types than Iceberg can give it in place. */
export async function widenByCopy(batch: Batch, target: TableRef, existing: Field[], layout: Layout): Promise<void> {
  const { dataset, columns, partitionBy } = layout.spec;
  const sql = `SELECT * FROM (SELECT ${widenedItems(existing, columns)} FROM ${batch.engine.sqlName(target)}) AS t (${columnList(columns)})`;
  const inChunks = { dataset, rows: { sql, columns }, helper: wideningHelpers(layout)[1]!, rules: [], partitionBy };
  const chunks = partitionBy.length > 0 ? (await evaluate(batch, inChunks)).chunks : [{ sql, count: 0 }];
  await swapInCopy(batch, target, layout, chunks);
}

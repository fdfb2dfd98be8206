import type { TableRef } from '../ports/catalog.js';
import { partitionValue, TIME_TRANSFORMS, type PartitionField } from '../sql/layout.js';
import type { Field } from '../sql/types.js';
import type { Layout } from '../state/format/write.js';
import { columnList, count, type Batch } from './batch.js';
import { PARTITIONS_PER_COMMIT } from './chunks.js';
import { swapInCopy } from './copy.js';

/**
 * Athena writes at most 100 partitions in a commit, and a MERGE cannot be split. If the `touched` rows span more, the table
 * is copied to the finest coarser layout in which all of it fits, and the copy is swapped in. Returns any new layout.
 * `rowCount` is the number of those rows, if it is known.
 */
export async function fitLayout(
  batch: Batch,
  target: TableRef,
  { spec, helper }: Layout,
  touched: string,
  rowCount = Infinity,
): Promise<PartitionField[] | undefined> {
  const { partitionBy, columns } = spec;
  if (partitionBy.length === 0) return undefined;
  const table = batch.engine.sqlName(target);
  const names = columnList(columns.filter(({ name }) => partitionBy.some(({ column }) => column === name)));
  const partitions = (layout: PartitionField[], rows: string): string =>
    `(SELECT count(*) FROM (SELECT DISTINCT ${layout.map(partitionValue).join(', ')} FROM ${rows}))`;
  const [[spanned = 0] = []] = await count(
    batch,
    'count partitions',
    `SELECT ${partitions(partitionBy, `(${touched})`)}`,
    () => Promise.resolve(rowCount <= PARTITIONS_PER_COMMIT ? [rowCount] : undefined),
  );
  if (spanned <= PARTITIONS_PER_COMMIT) return undefined;

  const candidates = coarserLayouts(partitionBy, columns);
  const everything = `(SELECT ${names} FROM (${touched}) UNION ALL SELECT ${names} FROM ${table})`;
  const [sizes = []] =
    candidates.length > 0
      ? await count(
          batch,
          'count layouts',
          `SELECT ${candidates.map((layout) => partitions(layout, everything)).join(', ')}`,
        )
      : [];
  // Half the limit leaves the table room to grow before it has to be copied again.
  const coarser = candidates.find((_, index) => sizes[index]! <= PARTITIONS_PER_COMMIT / 2) ?? [];

  await swapInCopy(batch, target, { helper, spec: { ...spec, partitionBy: coarser } }, [
    { sql: `SELECT * FROM ${table}`, count: 0 },
  ]);
  return coarser;
}

/** Lists layouts from fine to coarse: with the last field in longer spans of time, then without it, and so on. */
function coarserLayouts(layout: PartitionField[], columns: Field[]): PartitionField[][] {
  const last = layout.at(-1);
  if (!last) return [];
  const kind = columns.find(({ name }) => name === last.column)!.type.kind;
  const now = last.transform
    ? TIME_TRANSFORMS.indexOf(last.transform)
    : kind === 'timestamp'
      ? TIME_TRANSFORMS.length
      : kind === 'date'
        ? TIME_TRANSFORMS.indexOf('day')
        : 0;
  const rest = layout.slice(0, -1);
  const longer = TIME_TRANSFORMS.slice(0, now)
    .reverse()
    .map((transform) => [...rest, { column: last.column, transform }]);
  return [...longer, ...(rest.length > 0 ? [rest] : []), ...coarserLayouts(rest, columns)];
}

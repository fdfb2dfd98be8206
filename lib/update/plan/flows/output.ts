import { duplicateRule, type DuplicateRule } from '../../../pipeline/columns/flow-columns.js';
import { numberSql } from '../../../sql/databricks/declared.js';
import { identifier } from '../../../sql/quote.js';
import type { ChangePlan, Evaluation, Rows, Write } from '../../../state/format/write.js';
import { rowsAs } from '../../../write/batch.js';
import { rulesOf } from '../expansion/translation.js';
import type { NextBatch } from '../next-batch.js';
import { cameBefore } from '../replay.js';

/** Describes the rows that reach the table's expectations, for any flow but one that applies changes. */
export function outputRows(next: NextBatch, method: Exclude<Write['method'], ChangePlan>, sql = next.sql): Evaluation {
  const { table, dataset, expansion, given } = next;
  const { columns, partitionBy, layout = partitionBy } = table.working!;
  const duplicates = duplicatesOf(next);
  const seen = { seenIn: table.workingTable, among: expansion.replay && cameBefore(expansion.replay) };
  return {
    dataset: dataset.name,
    rules: rulesOf(dataset, columns),
    helper: expansion.newHelper(),
    rows: numbered(rowsAs(columns, sql, given), next),
    duplicates: duplicates && { ...duplicates, ...(method === 'append' && seen) },
    partitionBy: method === 'append' ? layout : [],
  };
}

/** Fills in a streaming table's identity columns. The rows are stored before any is written, so the numbers stay. */
function numbered(rows: Rows, { dataset, table, update }: NextBatch): Rows {
  const { identities, kind } = dataset;
  if (!identities || kind !== 'streaming_table') return rows;
  const stored = update.engine.sqlName(table.workingTable);
  const items = rows.columns.map(({ name }) => {
    const [identity, column] = [identities.find((each) => each.name === name), identifier(name)];
    return identity ? `coalesce(${column}, ${numberSql(identity, rows.columns, stored)}) AS ${column}` : column;
  });
  return { ...rows, sql: `SELECT ${items.join(', ')} FROM (${rows.sql})` };
}

function duplicatesOf({ update, table, dataset, flow, expansion, columns: own }: NextBatch): DuplicateRule | undefined {
  const { columns } = table.working!;
  return expansion.distinctRows
    ? { keys: columns.filter(({ name }) => own.table.some((column) => column.name === name)) }
    : duplicateRule(dataset, flow, update.graph, columns);
}

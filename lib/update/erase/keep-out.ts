import { unreadTextColumns } from '../../pipeline/cdc/rescue-columns.js';
import { columnAt } from '../../pipeline/columns/column-paths.js';
import type { Rows, Write } from '../../state/format/write.js';
import { erasedHelper } from '../../state/keys.js';
import type { NextBatch } from '../plan/next-batch.js';
import { anyOf, ErasedValues } from './conditions.js';

/** Returns a write that leaves out the rows with values which were erased from its table, before any rule sees them. */
export function keepingOut({ update, table, flow, expansion }: NextBatch, write: Write): Write {
  const { erased } = table.state;
  if (!erased) return write;
  const { output, keyed, waypoints } = write;
  const all = erased.map((column) => new ErasedValues(column, update.engine.sqlName(erasedHelper(table.name))));
  for (const { path } of erased.filter(
    (column) => !columnAt(output.rows.columns, column.path) && !columnAt(write.columns, column.path),
  ))
    expansion.caveats.push(
      `values were erased from its column ${path}, which it no longer has, so they may come back; erase them from the column that holds them now`,
    );
  const rescued = unreadTextColumns(flow, update.graph);
  const without = ({ sql, columns }: Rows, conditions: (values: ErasedValues) => string[]): Rows => ({
    columns,
    sql: `SELECT * FROM (${sql}) WHERE NOT ${anyOf(all.flatMap(conditions))}`,
  });
  const kept = (sql: string): Rows =>
    without({ ...output.rows, sql }, (values) => [
      ...values.atPaths(output.rows.columns, [values.column.path]),
      ...values.inRescuedText(output.rows.columns, rescued),
    ]);
  return {
    ...write,
    output: { ...output, rows: kept(output.rows.sql) },
    keyed: keyed && { ...keyed, sql: kept(keyed.sql).sql },
    waypoints: waypoints.map((each) =>
      each.remembered
        ? {
            ...each,
            rows: without(each.rows, (values) => values.inRememberedRows(each.rows.columns, [values.column.path])),
          }
        : each,
    ),
  };
}

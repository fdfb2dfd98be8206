import { comparable } from '../sql/comparing.js';
import { identifier } from '../sql/quote.js';
import { BATCH_COLUMN, typedNull } from '../sql/storage.js';
import { BIGINT, type Field } from '../sql/types.js';
import type { Rows } from '../state/format/write.js';
import { columnList } from './batch.js';

// A diff holds the table's rows that are to go, and those that are to come.

/** This column holds a diff's `_change_type`, under a name that no table has. */
export const CHANGE = '"__change"';
/** This column is true for the rows of a diff that the table is to hold. */
export const IS_NEW_ROW = '"__after"';
/** For a row that goes, this column holds the batch that wrote it. */
export const WRITTEN_BY: Field = { name: '__written_by', type: BIGINT };

export const FIGURE = '"__figure"';

const WRITTEN = identifier(WRITTEN_BY.name);

/** `before` has the batch number too. */
function bothSides(before: string, after: string, columns: Field[]): string {
  const names = columnList(columns);
  return `SELECT ${names}, false AS ${IS_NEW_ROW}, ${identifier(BATCH_COLUMN)} AS ${WRITTEN} FROM (${before})
    UNION ALL SELECT ${names}, true, NULL FROM (${after})`;
}

/** Compares rows by an `identity`, which is unique on each side. A changed row gives its two images. */
export function keyedDiffSql(before: string, after: string, columns: Field[], identity: Field[]): string {
  const values = comparable(columns.filter(({ name }) => !identity.some((key) => key.name === name)));
  // Both counts share one order, so one sort serves them.
  const window = `PARTITION BY ${comparable(identity).join(', ')}${values.length > 0 ? ` ORDER BY ${values.join(', ')}` : ''}`;
  const updated = `count(*) OVER (${window} ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING) = 2`;
  const same = `count(*) OVER (${window} RANGE BETWEEN CURRENT ROW AND CURRENT ROW) = 2`;
  return `SELECT ${columnList(columns)}, ${IS_NEW_ROW}, ${WRITTEN},
  CAST(if("__updated", if(${IS_NEW_ROW}, 'update_postimage', 'update_preimage'), if(${IS_NEW_ROW}, 'insert', 'delete')) AS varchar) AS ${CHANGE}
FROM (SELECT *, ${updated} AS "__updated", ${same} AS "__same" FROM (${bothSides(before, after, columns)}))
WHERE NOT "__same"`;
}

/**
 * Compares whole rows. Equal rows cannot be told apart, so when their number changes all of them go and come.
 * Only the surplus is a delete or an insert; the others have no `_change_type`.
 */
export function wholeRowDiffSql(before: string, after: string, columns: Field[]): string {
  const equal = `PARTITION BY ${comparable(columns).join(', ')}`;
  return `SELECT ${columnList(columns)}, ${IS_NEW_ROW}, ${WRITTEN},
  CAST(if("__copy" > least("__new", "__old"), if(${IS_NEW_ROW}, 'insert', 'delete')) AS varchar) AS ${CHANGE}
FROM (
  SELECT *, row_number() OVER (${equal}, ${IS_NEW_ROW}) AS "__copy",
    count_if(${IS_NEW_ROW}) OVER (${equal}) AS "__new", count_if(NOT ${IS_NEW_ROW}) OVER (${equal}) AS "__old"
  FROM (${bothSides(before, after, columns)})
) WHERE "__new" <> "__old"`;
}

/** Adds one row to a diff, which is on neither side and holds only a number. */
export function withFigure(diff: string, columns: Field[], figure: string): string {
  const nulls = [...columns, IS_NEW_ROW, WRITTEN, CHANGE].map(() => 'NULL');
  return `SELECT *, ${typedNull(BIGINT)} AS ${FIGURE} FROM (${diff}) UNION ALL SELECT ${nulls.join(', ')}, ${figure}`;
}

export function asInserts({ sql }: Rows): string {
  return `SELECT *, 'insert' AS ${CHANGE} FROM (${sql})`;
}

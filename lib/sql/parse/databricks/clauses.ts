import { SqlError } from '../../../common/errors.js';
import type { Grouping, Name } from '../../ast.js';
import type { Cursor } from '../cursor.js';
import { parseExpression } from '../expression.js';
import { grouping, seesQuery } from '../query.js';

/** Reads the `EXCEPT (a, b.c)` after a star. */
export function exceptedColumns(cursor: Cursor): Name[][] | undefined {
  if (!cursor.databricks || !cursor.sees('EXCEPT (') || seesQuery(cursor, 2)) return undefined;
  cursor.next();
  return cursor.bracketedList(() => cursor.list(() => cursor.name(), '.'));
}

/** Reads Hive's spellings: `GROUP BY a, b WITH ROLLUP`, and `GROUP BY a, b GROUPING SETS (…)`. */
export function groupingSuffix(cursor: Cursor, keys: Grouping[]): Grouping[] {
  if (cursor.sees('GROUPING SETS')) return [{ ...grouping(cursor), listed: keys.flatMap(({ sets }) => sets.flat()) }];
  const suffix = cursor.takeOneOf('WITH ROLLUP', 'WITH CUBE');
  return suffix ? [{ form: suffix === 'WITH CUBE' ? 'CUBE' : 'ROLLUP', sets: keys.flatMap(({ sets }) => sets) }] : keys;
}

/** These clauses only arrange rows among Spark's tasks. */
export function skipDistribution(cursor: Cursor): void {
  const { start } = cursor.peek();
  for (let clause; (clause = cursor.takeOneOf('CLUSTER BY', 'DISTRIBUTE BY', 'SORT BY'));) {
    cursor.list(() => [parseExpression(cursor), cursor.takeOneOf('ASC', 'DESC')]);
    if (cursor.sees('LIMIT')) throw new SqlError(`${clause} before LIMIT is not supported; use ORDER BY`, start);
  }
}

import { SqlError } from '../../common/errors.js';
import type { Query } from '../ast.js';
import { descendants } from '../walk.js';
import { coerceTo } from './casts.js';
import { failure, message } from './failures.js';
import { positional, renamed, selectList, translateBody } from './query.js';
import type { Scope, TranslatedQuery } from './scope.js';

/** The limit is documented at https://docs.aws.amazon.com/athena/latest/ug/select.html */
export const DEEPEST_RECURSION = 10;

/** Unrolls a WITH query that reads itself to Athena's greatest depth, as Athena does. Other queries give undefined. */
export function translateRecursion(
  { name, columns: names, query }: Query['with'][number],
  outer: Scope,
): TranslatedQuery | undefined {
  const readsItself = descendants(query).some(
    (node) => node.kind === 'table' && node.name.length === 1 && node.name[0]!.value === name.value,
  );
  if (!names)
    throw new SqlError(`in WITH RECURSIVE every query must name its columns: ${name.written}(a, b)`, name.start);
  if (!readsItself) return undefined;
  const { body } = query;
  if (body.kind !== 'setOperation' || body.operator !== 'UNION' || query.with.length > 0 || query.limit) {
    throw new SqlError(
      `write a recursive query as ${name.written}(columns) AS (first rows UNION ALL next rows)`,
      name.start,
    );
  }
  const first = translateBody(body.left, outer);
  const columns = renamed(first.columns, names);
  const levels = [{ alias: outer.translation.newAlias(), sql: first.sql }];
  while (levels.length <= DEEPEST_RECURSION + 1) {
    const scope = outer.child();
    scope.namedQueries.set(name.value, { sql: levels.at(-1)!.alias, columns });
    const step = translateBody(body.right, scope);
    const values = renamed(step.columns, names).map(
      ({ name: column, type }, index) =>
        coerceTo(
          { sql: positional(index), type },
          columns[index]!.type,
          `the recursive column ${column}`,
          body.right.start,
        ).sql,
    );
    levels.push({ alias: outer.translation.newAlias(), sql: `SELECT ${selectList(values)} FROM (${step.sql})` });
  }
  const tooDeep = failure(message`Recursion depth limit exceeded (${String(DEEPEST_RECURSION)})`);
  // The last level is there only to fail if it has a row.
  const parts = levels.map(({ alias }) => `SELECT * FROM ${alias}`);
  // random() keeps DuckDB from evaluating the failure before there is a row.
  const rows = `${parts.join(body.all ? ' UNION ALL ' : ' UNION ')} WHERE CASE WHEN random() >= 0 THEN ${tooDeep} END`;
  return {
    sql: `WITH ${levels.map(({ alias, sql }) => `${alias} AS MATERIALIZED (${sql})`).join(', ')} ${rows}`,
    columns,
  };
}

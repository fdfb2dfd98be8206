import { SqlError } from '../../common/errors.js';
import type { Call } from '../ast.js';
import { translate } from './expression.js';
import type { Scope } from './scope.js';
import { isVolatile, readsManyRows, type Value } from './values.js';

/** A call of a user's function is written out as `__apply('name', (parameters) -> body, arguments)`. */
export const APPLY = '__apply';

const LONGEST_REPEATED = 100;

/** Each argument is computed once. In a subquery of the body, a column wins over a parameter, which is then `name.p`. */
export function applyFunction({ args: [name, lambda, ...args], start }: Call, outer: Scope): Value {
  if (name?.kind !== 'string' || lambda?.kind !== 'lambda' || lambda.parameters.length !== args.length)
    throw new SqlError(`${APPLY} is not a function to call`, start);
  const values = args.map((arg) => translate(arg, outer));
  const body = (sqlOf: (value: Value, index: number) => string): Value => {
    const parameters = values.map((value, index) => ({
      name: lambda.parameters[index]!.value,
      relation: name.value,
      type: value.type,
      // The brackets keep the function's name from being taken for a lambda's parameter.
      sql: `(${sqlOf(value, index)})`,
    }));
    const { sql, type } = translate(lambda.body, outer.child(parameters));
    return { sql, type };
  };
  const row = `_f${outer.chain.length}`;
  const passed = body((_, index) => `${row}[${index + 1}]`);
  const isPlain = ({ sql }: Value): boolean =>
    sql.length <= LONGEST_REPEATED && !isVolatile(sql) && !readsManyRows(sql);
  // A subquery cannot stand in a lambda.
  if (readsManyRows(passed.sql) || values.every(isPlain)) return body(({ sql }) => sql);
  return {
    ...passed,
    sql: `transform(ARRAY[ROW(${values.map(({ sql }) => sql).join(', ')})], ${row} -> ${passed.sql})[1]`,
  };
}

// On Databricks NaN equals itself and is above every number. On Athena every comparison with it is false.
import { isFloating } from '../coercion.js';
import { BOOLEAN, typeName, type SqlType } from '../types.js';
import { sharing, type Value } from './values.js';

/** Tells whether a value that is about to be compared as a float may be NaN. */
export function mayBeNaN({ type, constant }: Value): boolean {
  return (isFloating(type) || type.kind === 'varchar') && !Number.isFinite(Number(constant));
}

/** Returns two keys that are both equal exactly when Databricks takes the floats as equal, so a join can hash them. */
function equalityKeys(sql: string): string[] {
  return [`if(is_nan(${sql}), 0, ${sql})`, `is_nan(${sql})`];
}

const OPPOSITES: Record<string, string> = { '<': '>=', '<=': '>', '>': '<=', '>=': '<' };

/** `left` and `right` say which side may be NaN. Returns undefined where Athena's own comparison is right. */
export function floatComparison(operator: string, sides: Value[], [left, right]: boolean[]): string | undefined {
  const isEquality = operator === '=' || operator === '<>';
  if (isEquality ? !(left && right) : !(operator in OPPOSITES && (left || right))) return undefined;
  const test = (a: string, b: string): string => {
    const plain = `${a} ${operator} ${b}`;
    if (isEquality) {
      const equal = equalityKeys(a).map((key, index) => `${key} = ${equalityKeys(b)[index]}`);
      return `${operator === '=' ? '' : 'NOT '}(${equal.join(' AND ')})`;
    }
    if (left && right) return `if(is_nan(${a}) OR is_nan(${b}), is_nan(${a}) ${operator} is_nan(${b}), ${plain})`;
    return left === operator.startsWith('>') ? `NOT (${a} ${OPPOSITES[operator]} ${b})` : plain;
  };
  return sharing(sides, (a, b) => ({ sql: test(a.sql, b.sql), type: BOOLEAN })).sql;
}

export function nanAs(type: SqlType): string {
  return `CAST(nan() AS ${typeName(type)})`;
}

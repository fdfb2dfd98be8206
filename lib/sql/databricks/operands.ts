// A rule may read an operand several times, and may write its SQL several times. Either would double at each level of nesting.
import type { Expression, Node } from '../ast.js';
import { childrenOf, descendants } from '../walk.js';
import type { Scope } from './scope.js';
import { readsManyRows, type Site, type Value } from './values.js';

/** Shorter SQL is left to repeat, which keeps ordinary expressions plain. */
const LONGEST_REPEATED = 2000;
/** These functions skip some arguments, so none may be computed ahead of its turn. */
const LAZY = new Set(['coalesce', 'nvl', 'ifnull', 'if', 'iff', 'nvl2', 'decode', 'assert_true']);

const translations = new WeakMap<Scope, Map<Node, { value: Value; aliases: bigint }>>();

/** Translates an expression once in a scope, to SQL that holds each long operand once. */
export function translatedOnce(node: Expression, scope: Scope, translate: () => Value): Value {
  const { statement } = scope;
  if (!translations.has(scope)) translations.set(scope, new Map());
  const known = translations.get(scope)!;
  const earlier = known.get(node);
  if (earlier) {
    // Remembered rows are stored under generated aliases, so those keep the numbers that a second translation left.
    statement.aliases += earlier.aliases;
    return earlier.value;
  }
  const before = statement.aliases;
  const plain = translate();
  const after = statement.aliases;
  const isLazy = node.kind === 'case' || node.kind === 'logical' || (node.kind === 'call' && LAZY.has(node.name));
  const operands = isLazy ? [] : childrenOf(node).flatMap((child) => known.get(child) ?? []);
  const values = operands.map(({ value }) => value);
  const put = (given: Value[]): void => operands.forEach((operand, index) => (operand.value = given[index]!));
  const passing = passingRepeats(plain.sql, values, scope.site(node), (standIns) => {
    put(standIns);
    const result = translate();
    put(values);
    return result;
  });
  statement.aliases = after;
  const value = passing ?? plain;
  known.set(node, { value, aliases: after - before });
  return value;
}

/** If `plain` repeats a long value, builds it again as a lambda to which that value is passed. */
export function passingRepeats(
  plain: string,
  values: Value[],
  site: Site,
  build: (values: Value[]) => Value,
): Value | undefined {
  const count = (whole: string, part: string): number => whole.split(part).length - 1;
  const repeated = values.filter(
    ({ sql, type, constant }) =>
      sql.length > LONGEST_REPEATED &&
      constant === undefined &&
      type.kind !== 'unknown' &&
      count(plain, sql) > values.reduce((written, other) => written + count(other.sql, sql), 0),
  );
  if (repeated.length === 0 || site.keepsRepeats) return undefined;
  const passed = values.filter((value) => repeated.includes(value) || readsManyRows(value.sql));
  const body = build(
    values.map((value) => (passed.includes(value) ? { ...value, sql: `_o[${passed.indexOf(value) + 1}]` } : value)),
  );
  if (readsManyRows(body.sql)) return undefined;
  return { ...body, sql: `transform(ARRAY[ROW(${passed.map(({ sql }) => sql).join(', ')})], _o -> ${body.sql})[1]` };
}

/** A stream's remembered rows rest on the exact SQL of a window's time and of the keys of grouping sets. */
export function mustKeepRepeats(root: Node): boolean {
  return descendants(root).some((node) =>
    node.kind === 'select'
      ? node.groupBy?.some(({ form }) => form !== 'plain')
      : node.kind === 'call' && node.name === 'window',
  );
}

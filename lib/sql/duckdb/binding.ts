// DuckDB has no `let`. A lambda over a list of one element stands in for it.
import { NotLocalError } from '../../common/errors.js';
import { mayFail } from './failures.js';
import type { Typed } from './values.js';

const QUOTED = /'(?:[^']|'')*'|"(?:[^"]|"")*"/g;
const CONSTANT = /^(?:-?\d+|''|CAST\((?:-?\d+|''|TRUE|FALSE) AS [A-Z]+(?:\(\d+,\d+\))?\))$/;
const REFERENCE = /^\w+(?:\.(?:\w+|""))*$/;
const FIELD_PATH = /^\(+\w+(?:\)|\.(?:\w+|""))+$/;
/** Repeating longer SQL would make the text grow exponentially as calls nest. */
const LONGEST_REPEATED = 100;

/** DuckDB's time to plan doubles with each lambda that stands in the body of another. */
const DEEPEST_LAMBDA = 4;

let depth = 0;

/** Variables are named by how deeply they nest, so that one expression always translates to the same text. */
export function withVariable<Result>(build: (name: string) => Result): Result {
  try {
    return build(`_v${++depth}`);
  } finally {
    depth--;
  }
}

function withoutText(sql: string): string {
  return sql.replace(QUOTED, (quoted) => quoted[0]!.repeat(2));
}

export function isConstant(sql: string): boolean {
  return CONSTANT.test(withoutText(sql));
}

/** Tells whether evaluating the SQL is free and cannot fail. */
export function isSimple(sql: string): boolean {
  return isConstant(sql) || REFERENCE.test(withoutText(sql));
}

/** DuckDB allows no subquery inside a lambda. */
export function hasSubquery(sql: string): boolean {
  return /\bSELECT\b/.test(withoutText(sql));
}

export function hasLambda(sql: string): boolean {
  return /\blambda\b/.test(withoutText(sql));
}

/** Counts how deeply lambdas stand in the bodies of others. */
export function lambdaDepth(sql: string): number {
  const open = [0];
  let deepest = 0;
  for (const [token] of withoutText(sql).matchAll(/\blambda\b|[()]/g)) {
    if (token === '(') open.push(open.at(-1)!);
    else if (token === ')') open.pop();
    else deepest = Math.max(deepest, ++open[open.length - 1]!);
  }
  return deepest;
}

export function hasWindow(sql: string): boolean {
  return withoutText(sql.replace(/\bSELECT\b[^]*/, '')).includes(' OVER (');
}

export function isVolatile(sql: string): boolean {
  return /\b(?:random|uuid)\(\)/.test(withoutText(sql));
}

export function isRepeatable(sql: string): boolean {
  // A path grows by one name at each level, while each lambda doubles the time that DuckDB takes to plan.
  if (sql.length > LONGEST_REPEATED) return isSimple(sql) || FIELD_PATH.test(withoutText(sql));
  // DuckDB drops the type of a call that has a constant NULL among its arguments.
  return !isVolatile(sql) && !hasSubquery(sql) && !mayFail(sql) && !sql.includes('CAST(NULL');
}

/** Evaluates `body` with `variable.a1`, `variable.a2` and so on standing for the values. */
export function letSql(variable: string, values: string[], body: string): string {
  const fields = values.map((sql, index) => `a${index + 1} := ${sql}`);
  return `list_transform([${fields.length > 0 ? `struct_pack(${fields.join(', ')})` : 0}], lambda ${variable}: ${body})[1]`;
}

/** Evaluates the values first and once, whatever `body` does with them. */
export function evaluated(values: string[], body: (...names: string[]) => string): string {
  return withVariable((variable) => {
    const bound: string[] = [];
    const names = values.map((sql) => (isSimple(sql) ? sql : `${variable}.a${bound.push(sql)}`));
    return letSql(variable, bound, body(...names));
  });
}

const [DEFER, END_DEFER] = ['list_transform([0], lambda _later: (', ')/*_later*/)[1]'];
const DEFERRAL = new RegExp(
  `${QUOTED.source}|${[DEFER, END_DEFER].map((sql) => sql.replace(/\W/g, '\\$&')).join('|')}`,
  'g',
);

/** Puts SQL in a lambda, where DuckDB evaluates nothing early. One is enough, so any such lambda inside is removed. */
export function deferred(sql: string): string {
  return (
    DEFER + sql.replace(DEFERRAL, (found) => (found === DEFER ? '(' : found === END_DEFER ? ')' : found)) + END_DEFER
  );
}

/** Lets `body` use each value many times, and inside lambdas. */
export function bind(values: string[], body: (...names: string[]) => string): string {
  if (!values.every(isRepeatable)) return evaluated(values, body);
  return `(${body(...values.map((sql) => (isSimple(sql) ? sql : `(${sql})`)))})`;
}

/** Works like `bind`, but gives NULL if any value is NULL. */
export function strict(values: string[], body: (...names: string[]) => string): string {
  return bind(values, (...names) => {
    const present = names.filter((name) => !isConstant(name));
    if (present.length === 0) return body(...names);
    return `CASE WHEN ${present.map((name) => `${name} IS NOT NULL`).join(' AND ')} THEN ${body(...names)} END`;
  });
}

/** Works like `strict`, for a body that works out its own type. */
export function strictTyped(values: Typed[], body: (...names: Typed[]) => Typed): Typed {
  let result!: Typed;
  const sql = strict(
    values.map((value) => value.sql),
    (...names) => (result = body(...values.map((value, index) => ({ sql: names[index]!, type: value.type })))).sql,
  );
  return { sql, type: result.type };
}

/** Works like `bind`, for a body that also holds `lazy`, which must not be evaluated ahead of its turn. */
export function bindBefore(value: string, lazy: string, body: (name: string) => string): string {
  // Repeating only the shorter part cannot double the text at each level.
  const repeats = value.length < lazy.length && lambdaDepth(lazy) >= DEEPEST_LAMBDA && !isVolatile(value);
  if (!repeats && !hasSubquery(lazy)) return bind([value], body);
  if (isVolatile(value)) throw new NotLocalError('a random value that decides whether a subquery is used', 0);
  return `(${body(value)})`;
}

type ElementFunction = (item: string, position: string) => string;

function overList(name: string, list: string, body: ElementFunction): string {
  return withVariable((item) => {
    const parameters = body.length > 1 ? `${item}, ${item}_at` : item;
    return `${name}(${list}, lambda ${parameters}: ${body(item, `${item}_at`)})`;
  });
}

export function each(list: string, body: ElementFunction): string {
  return overList('list_transform', list, body);
}

export function keep(list: string, test: ElementFunction): string {
  return overList('list_filter', list, test);
}

/** `initial` and the elements must be of one type. */
export function fold(list: string, initial: string, step: (state: string, item: string) => string): string {
  return withVariable(
    (item) => `list_reduce(${list}, lambda ${item}_state, ${item}: ${step(`${item}_state`, item)}, ${initial})`,
  );
}

import type { Call, SortKey } from '../../ast.js';
import { isInteger } from '../../coercion.js';
import {
  arrayOf,
  BIGINT,
  BOOLEAN,
  DATE,
  DOUBLE,
  INTEGER,
  isNested,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  VARBINARY,
  VARCHAR,
  type SqlType,
} from '../../types.js';
import { cast } from '../casts.js';
import { sharing, type Site, type Value } from '../values.js';

/** A member is an argument, with the name that it would have in a struct. */
export type Member = Value & { name: string; written?: string };

export interface CallSite extends Site {
  written: Call;
  /** Returns the arguments other than lambdas, with any star written out. Throws unless their number is in range. */
  args(fewest: number, most?: number): [Member, Member, Member, ...Member[]];
  /** Returns one argument, which may be an interval. */
  operand(index: number): Value;
  /** Returns the keys of WITHIN GROUP. */
  sortKeys(): (SortKey & { value: Value })[];
  /** Returns the keys of the SELECT's GROUP BY. */
  groupKeys(): Value[];
  /** Returns the entries of an argument such as `map('sep', ';')`, with their names in lower case. */
  options(index: number): Map<string, string>;
  /** Translates a lambda. It may take fewer parameters than are offered: `used` says how many. */
  lambda(index: number, types: SqlType[]): { names: string[]; used: number; body: Value };
  filter?: string;
  over?: string;
  mismatch: () => never;
  refuse: (what: string) => never;
}

export type Rule = (call: CallSite) => Value;
export type Rules = Record<string, Rule>;

const TYPES: Record<string, SqlType> = {
  string: VARCHAR,
  int: INTEGER,
  bigint: BIGINT,
  double: DOUBLE,
  boolean: BOOLEAN,
  date: DATE,
  timestamp: TIMESTAMP,
  timestamp_ntz: TIMESTAMP_NTZ,
  binary: VARBINARY,
  strings: arrayOf(VARCHAR),
};

/** Converts an argument to the type that a parameter wants, as Databricks does implicitly. */
export function argumentAs(call: CallSite, value: Value, wanted: string): Value {
  const { type } = value;
  if (wanted === 'any') return value;
  if (wanted === 'array' || wanted === 'map') return type.kind === wanted ? value : call.mismatch();
  const isTime = type.kind === 'date' || type.kind === 'timestamp';
  const suits =
    wanted === 'string' ||
    ['unknown', 'varchar'].includes(type.kind) ||
    isTime === ['date', 'timestamp', 'timestamp_ntz'].includes(wanted);
  if (!suits || (isNested(type) && wanted !== 'strings')) call.mismatch();
  return wanted === 'int' && isInteger(type) && value.constant !== undefined
    ? value
    : cast(value, TYPES[wanted]!, call);
}

/** In a template, `#1` is the first argument, and `#?` is the test that no argument is NULL. */
type Template = string | ((call: CallSite, ...args: [Value, Value, Value, ...Value[]]) => string);

/**
 * Defines a function of fixed types, such as `'string, int = 1 -> string'`. A parameter with a default may be left out:
 * `''` and `' '` are text. The result `same` is the first argument's type.
 */
export function define(signature: string, template: Template): Rule {
  const [list = '', result = ''] = signature.split(/ ?-> /);
  const parameters = list ? list.split(', ').map((parameter) => parameter.split(' = ') as [string, string?]) : [];
  return (call) => {
    const given = call.args(parameters.filter(([, fallback]) => fallback === undefined).length, parameters.length);
    const args = parameters.map(([type, fallback = ''], index): Value => {
      const value = given[index];
      return value
        ? argumentAs(call, value, type)
        : { sql: fallback, type: TYPES[type]!, constant: fallback.replace(/^'|'$/g, '') };
    });
    return sharing(args, (...shared) => {
      const pattern = typeof template === 'string' ? template : template(call, ...(shared as [Value, Value, Value]));
      const sql = pattern.replace(/'[^']*'|"[^"]*"|#([\d?])/g, (match, which?: string) =>
        which === undefined ? match : which === '?' ? noneIsNull(shared) : shared[Number(which) - 1]!.sql,
      );
      // Athena's counts and positions are bigints.
      return { sql: result === 'int' ? `CAST(${sql} AS integer)` : atomic(sql), type: TYPES[result] ?? args[0]!.type };
    });
  };
}

function noneIsNull(values: Value[]): string {
  return (
    values.flatMap(({ sql, constant }) => (constant === undefined ? [`${sql} IS NOT NULL`] : [])).join(' AND ') ||
    'true'
  );
}

/** Puts SQL in brackets, unless it is a single call. */
function atomic(sql: string): string {
  let outline = sql.replace(/'[^']*'|"[^"]*"/g, '');
  while (/\([^()]*\)/.test(outline)) outline = outline.replace(/\([^()]*\)/g, '');
  return /^\w*$/.test(outline) ? sql : `(${sql})`;
}

/** Picks a rule by the number of arguments. */
export function byCount(rules: Record<number, Rule>): Rule {
  return (call) => (rules[call.written.args.length] ?? call.mismatch)(call);
}

/** Makes the try_ form of a function, which gives NULL where the function would fail for a bad value. */
export function lenient(rule: Rule): Rule {
  return (call) => rule({ ...call, ansi: false });
}

/** Makes the form of a function that gives TIMESTAMP_NTZ. */
export function givingNtz(rule: Rule): Rule {
  return (call) => ({ ...rule(call), type: TIMESTAMP_NTZ });
}

export function constantOf(call: CallSite, { constant }: Value, what: string): string {
  return constant ?? call.refuse(`with a ${what} that is not a literal`);
}

/** Returns a call's options. `known` gives the values that each may have; any other is refused. */
export function checkedOptions(call: CallSite, index: number, known: Record<string, RegExp>): Map<string, string> {
  const options = call.options(index);
  for (const [name, value] of options)
    if (!Object.hasOwn(known, name) || !known[name]!.test(value)) call.refuse(`with the option ${name} = '${value}'`);
  return options;
}

/** Gives the same rule each of these names. */
export function spelled(names: string, rule: Rule): Rules {
  return Object.fromEntries(names.split(' ').map((name) => [name, rule]));
}

export function sqlList(values: Value[]): string {
  return values.map(({ sql }) => sql).join(', ');
}

export function withoutNulls(array: string): string {
  return `filter(${array}, _x -> _x IS NOT NULL)`;
}

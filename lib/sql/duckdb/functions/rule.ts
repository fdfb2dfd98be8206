import { SqlError } from '../../../common/errors.js';
import type { Call } from '../../ast.js';
import type { SqlType } from '../../types.js';
import { strict } from '../binding.js';
import { canCoerce, coerce } from '../casts.js';
import { typed, type Typed, type TypeOf } from '../values.js';

/** A call site is one call of a function, as its rule sees it. */
export interface CallSite {
  name: string;
  offset: number;
  count: number;
  written: Call;
  /** Returns the arguments, which must number `fewest`, or from `fewest` to `most`. */
  args(fewest?: number, most?: number): [Typed, Typed, Typed, ...Typed[]];
  arg(index: number): Typed;
  /** Translates the body of a lambda argument, with these values for its parameters. */
  lambda(index: number, parameters: Typed[]): Typed;
  /** Translates the only argument so that it gives NULL where it would fail. */
  attempt(): Typed;
  /** Builds a result that does not evaluate every argument. */
  lazily(build: () => Typed): Typed;
  /** Marks a value that differs each time it is evaluated. */
  volatile(value: Typed): Typed;
  /** Returns, as bits, which of the arguments the current grouping set leaves out. */
  grouping(): Typed;
  /** Calls a DuckDB aggregate or window function with this call's DISTINCT, ORDER BY, FILTER and OVER. */
  apply(name: string, args: string[], onlyWhere?: string): string;
  /** Rejects the arguments, as Athena would. */
  mismatch(): never;
  /** Refuses a form of the function that Athena has. */
  refuse(what: string): never;
}

/** A rule gives the value, the result type and the failures that Athena's function of the same name gives. */
export type Rule = (call: CallSite) => Typed;

export type Signature = [parameters: SqlType[], result: SqlType, sql: (...args: string[]) => string];

/**
 * Defines a function of fixed types that is NULL if any argument is. It takes the first signature that the arguments
 * widen to.
 */
export function signatures(...candidates: Signature[]): Rule {
  return (call) => {
    const args = call.args();
    const [parameters, result, build] =
      candidates.find(
        ([types]) => types.length === args.length && args.every((arg, index) => canCoerce(arg.type, types[index]!)),
      ) ?? call.mismatch();
    const values = args.map((arg, index) => coerce(arg, parameters[index]!).sql);
    return typed(passesStraightThrough(build, values.length) ? build(...values) : strict(values, build), result);
  };
}

/** Tells whether the SQL uses each argument once, in plain calls that pass a NULL on. */
function passesStraightThrough(build: Signature[2], count: number): boolean {
  const marks = Array.from({ length: count }, (_, index) => `_argument${index}_`);
  const sql = build(...marks);
  return (
    !/\b(?:CASE|lambda|coalesce|least|greatest)\b/.test(sql) && marks.every((mark) => sql.split(mark).length === 2)
  );
}

/** Returns an argument, which must be of one of these kinds. */
export function argumentOf<Kind extends SqlType['kind']>(
  call: CallSite,
  index: number,
  ...kinds: Kind[]
): Typed & { type: TypeOf<Kind> } {
  const value = call.arg(index);
  return kinds.includes(value.type.kind as Kind) ? (value as Typed & { type: TypeOf<Kind> }) : call.mismatch();
}

/** Returns an argument widened to a type. */
export function argumentAs(call: CallSite, index: number, type: SqlType): Typed {
  const value = call.arg(index);
  return canCoerce(value.type, type) ? coerce(value, type) : call.mismatch();
}

/** Returns the text of an argument that the translation depends on, such as a format. */
export function literalArgument(call: CallSite, index: number, what: string): string {
  return argumentOf(call, index, 'varchar', 'unknown').constant ?? call.refuse(`with a ${what} that is not a literal`);
}

export function expectCount(call: CallSite, fewest: number, most = fewest): void {
  if (call.count < fewest || call.count > most) call.mismatch();
}

/** Reads a literal with code that also runs on values in Node, and places what it throws at the call. */
export function checkedAt<Result>(call: CallSite, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof SqlError ? Object.assign(error, { offset: call.offset }) : error;
  }
}

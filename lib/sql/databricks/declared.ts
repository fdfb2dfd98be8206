import { SqlError, UserError } from '../../common/errors.js';
import { expressionFromText } from '../parse/expression.js';
import { literal } from '../quote.js';
import { sameType, UNKNOWN, type Field } from '../types.js';
import { cast } from './casts.js';
import { translate } from './expression.js';
import { asRelation, selectFrom } from './query.js';
import { Scope, type Column, type Rows, type Statement } from './scope.js';
import { limitsLength, withinLengths } from './stored-text.js';
import { failure, fieldOf, plainType, structOf, type Site, type Value } from './values.js';

/** The table fills in a computed column. `always` is true for GENERATED ALWAYS AS, and false for a DEFAULT. */
export interface Computed {
  name: string;
  sql: string;
  always: boolean;
}

export interface Declared {
  columns: Field[];
  /** Each computed column has its own SQL text, to which the offsets given to its `warn` refer. */
  computed: (Computed & Pick<Statement, 'warn'>)[];
  /** `names` has no types. A view takes the list by position; a table does so only if the query has other names. */
  names?: string[];
  byPosition: boolean;
}

/** Brings a query's rows to a table's declared types by Databricks' casts, and adds the columns that the table computes. */
export function asDeclared(query: Rows, declared: Declared, scope: Scope): Rows {
  const rows = renamed(query, declared, scope);
  const site = { offset: 0, ansi: true };
  const typeOf = (name: string): Field['type'] | undefined =>
    declared.columns.find((column) => column.name === name)?.type;
  if (
    declared.computed.length === 0 &&
    rows.columns.every(
      ({ name, type }) => sameType(type, plainType(typeOf(name) ?? type)) && !limitsLength(typeOf(name) ?? type),
    )
  )
    return {
      ...rows,
      columns: rows.columns.map(({ name, type }) => ({ name, type: plainType(typeOf(name) ?? type) })),
    };
  const { from, columns: given } = asRelation(rows, scope);
  let columns = given.map((column): Column => ({
    ...column,
    ...stored(column, typeOf(column.name) ?? column.type, site),
  }));
  const absent = (): Column[] =>
    declared.columns
      .filter(({ name }) => !columns.some((column) => column.name === name))
      .map(({ name, type }) => ({ name, ...cast({ sql: 'NULL', type: UNKNOWN }, type, site) }));
  // Defaults come first, since a generated column may use one.
  for (const { name, sql, always, warn } of declared.computed.toSorted((a, b) => Number(a.always) - Number(b.always))) {
    const own = columns.find((column) => column.name === name);
    if (own && !always) continue;
    const row = new Scope({ ...scope.statement, source: sql, warn }, [...columns, ...absent()]);
    const value = cast(computedValue(name, sql, row), typeOf(name)!, site);
    const mismatch = failure(
      literal(`The query's value of ${name} differs from the one that the table generates`),
      value.type,
    );
    const checked = own ? `if(${own.sql} IS NOT DISTINCT FROM ${value.sql}, ${own.sql}, ${mismatch})` : value.sql;
    // The column goes first, since a flow of changes keeps its bookkeeping columns last.
    columns = [{ name, type: value.type, sql: checked }, ...columns.filter((column) => column !== own)];
  }
  columns = columns.map((column) => ({
    ...column,
    ...withinLengths(column, typeOf(column.name) ?? column.type, column.name),
  }));
  return { sql: selectFrom(columns, from), columns: columns.map(({ name, type }) => ({ name, type })) };
}

function renamed(rows: Rows, { names, byPosition }: Declared, scope: Scope): Rows {
  const given = rows.columns.map(({ name }) => name);
  if (!names || names.every((name, index) => (byPosition ? given[index] === name : given.includes(name)))) return rows;
  if (names.length !== given.length)
    throw new UserError(`${names.length} column(s) are named, and the query gives ${given.length}`);
  const relation = asRelation(rows, scope);
  const columns = relation.columns.map((column, index) => ({ ...column, name: names[index]! }));
  return { sql: selectFrom(columns, relation.from), columns: columns.map(({ name, type }) => ({ name, type })) };
}

/** A table takes a struct's fields by name, where a cast goes by position. */
function stored(value: Value, type: Field['type'], site: Site): Value {
  const from = value.type;
  if (sameType(from, type)) return { ...value, type: plainType(type) };
  if (from.kind === 'array' && type.kind === 'array' && from.element.kind === 'row') {
    const element = stored({ sql: '_x', type: from.element }, type.element, site);
    return { sql: `transform(${value.sql}, _x -> ${element.sql})`, type: { ...type, element: element.type } };
  }
  if (from.kind !== 'row' || type.kind !== 'row') return cast(value, type, site);
  const sources = type.fields.map(({ name }) => from.fields.find((field) => field.name === name));
  if (sources.includes(undefined) || from.fields.length !== type.fields.length) return cast(value, type, site);
  const struct = structOf(
    type.fields.map((field, index) => ({
      name: field.name,
      ...stored(fieldOf(value, sources[index]!), field.type, site),
    })),
  );
  return { ...struct, sql: `if(${value.sql} IS NOT NULL, ${struct.sql})` };
}

function computedValue(name: string, sql: string, scope: Scope): Value {
  try {
    return translate(expressionFromText(sql, 'databricks'), scope);
  } catch (error) {
    // The error's offset is in the column's expression, not in the query.
    throw error instanceof SqlError ? new UserError(`in the column "${name}": ${error.message}`) : error;
  }
}

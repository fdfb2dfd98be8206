import { UserError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import { identifier } from '../../sql/quote.js';
import { typeName, type Field, type SqlType } from '../../sql/types.js';
import type { Retention } from '../graph.js';

/** A path names a column, or a field within a struct, as in `customer.email`. */
export interface ColumnAtPath {
  sql: string;
  type: SqlType;
}

/** A name may itself hold dots, so each one is tried against the start of the path. */
export function columnAt(columns: Field[], path: string): ColumnAtPath | undefined {
  const whole = columns.find(({ name }) => name === path);
  if (whole) return { sql: identifier(path), type: whole.type };
  for (const { name, type } of columns) {
    const inner =
      type.kind === 'row' && path.startsWith(`${name}.`) && columnAt(type.fields, path.slice(name.length + 1));
    if (inner) return { ...inner, sql: `${identifier(name)}.${inner.sql}` };
  }
  return undefined;
}

/** Lists the paths of all the columns, and of the fields in their structs. */
export function pathsIn(columns: Field[]): string[] {
  return columns.flatMap(({ name, type }) => [
    name,
    ...(type.kind === 'row' ? pathsIn(type.fields).map((path) => `${name}.${path}`) : []),
  ]);
}

/** Returns the column from whose time a table's rows expire. */
export function retentionColumn({ column }: Retention, columns: Field[]): ColumnAtPath {
  const found = columnAt(columns, column);
  if (!found)
    throw new UserError(`there is no column "${column}" to expire rows by${suggest(column, pathsIn(columns))}`);
  if (found.type.kind === 'date' || found.type.kind === 'timestamp') return found;
  throw new UserError(`rows expire after a date or a timestamp, but "${column}" is ${typeName(found.type)}; cast it`);
}

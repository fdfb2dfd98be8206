import { bracketed, identifier } from './quote.js';
import { storeAs } from './storage.js';
import { mapScalars, sameType, type Field, type SqlType } from './types.js';

/** The columns of a view on Athena have Hive's types, whose one timestamp has milliseconds and no zone. */
export const VIEW_PRECISION = 3;

function inView(type: SqlType): SqlType {
  return mapScalars(type, (scalar) =>
    scalar.kind === 'timestamp' && scalar.precision <= VIEW_PRECISION
      ? { kind: 'timestamp', precision: VIEW_PRECISION }
      : scalar,
  );
}

/** Rewrites a query with these columns so that a view can give it. An instant is shown in UTC, as a table stores it. */
export function asViewSql(sql: string, columns: Field[]): string {
  if (columns.every(({ type }) => sameType(type, inView(type)))) return sql;
  const items = columns.map(({ name, type }) => {
    const column = identifier(name.toLowerCase());
    return `${storeAs(column, type, inView(type))} AS ${column}`;
  });
  return `SELECT ${items.join(', ')} FROM ${bracketed(sql)}`;
}

import { bracketed, identifier } from './quote.js';
import { storeAs } from './storage.js';
import { mapScalars, sameType, typesWithin, type Field, type SqlType } from './types.js';

/** The columns of a view on Athena have Hive's types, whose one timestamp has milliseconds and no zone. */
export const VIEW_PRECISION = 3;

export function hasMicroseconds(type: SqlType): boolean {
  return typesWithin(type).some((part) => part.kind === 'timestamp' && part.precision > VIEW_PRECISION);
}

function inView(type: SqlType, isCut: boolean): SqlType {
  return mapScalars(type, (scalar) =>
    scalar.kind === 'timestamp' && (isCut || scalar.precision <= VIEW_PRECISION)
      ? { kind: 'timestamp', precision: VIEW_PRECISION }
      : scalar,
  );
}

/**
 * Rewrites a query with these columns so that a view can give it. An instant is shown in UTC, as a table stores it. The
 * columns in `cut` lose their microseconds.
 */
export function asViewSql(sql: string, columns: Field[], cut: Field[] = []): string {
  const shown = columns.map((column) => inView(column.type, cut.includes(column)));
  if (columns.every(({ type }, index) => sameType(type, shown[index]!))) return sql;
  const items = columns.map(({ name, type }, index) => {
    const column = identifier(name.toLowerCase());
    return `${storeAs(column, type, shown[index]!)} AS ${column}`;
  });
  return `SELECT ${items.join(', ')} FROM ${bracketed(sql)}`;
}

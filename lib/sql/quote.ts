import type { Dialect } from './ast.js';

/** The limit is documented at https://docs.aws.amazon.com/athena/latest/ug/other-notable-limitations.html */
export const MOST_ARRAY_ITEMS = 254;

/** Quotes a name for Athena's queries and for DuckDB. */
export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** A literal is a value that can be written into SQL. */
export type Literal = string | number | bigint | boolean | null;

/** Writes a value as an SQL literal, so that text stays text. A list becomes `a, b, c`, ready for `IN (…)`. */
export function literal(value: Literal | readonly Literal[]): string {
  if (value === null) return 'NULL';
  if (typeof value === 'object') return value.map(literal).join(', ');
  if (typeof value === 'string') return `'${value.replaceAll("'", "''")}'`;
  if (typeof value === 'boolean') return value ? 'TRUE' : 'FALSE';
  if (typeof value === 'number' && !Number.isFinite(value)) return `CAST('${value}' AS double)`;
  // Without brackets, a negative number after a minus sign would start a comment.
  return value < 0 ? `(${value})` : String(value);
}

export function identifierList(names: readonly string[]): string {
  return names.map(identifier).join(', ');
}

/** Wraps SQL that a user wrote. The line break ends a trailing `--` comment, which would swallow the bracket. */
export function bracketed(sql: string): string {
  return sql.includes('--') ? `(${sql}\n)` : `(${sql})`;
}

/** Respells the quoted names and text that the functions above wrote. Databricks has backticks, and backslash escapes. */
export function inDialect(sql: string, dialect: Dialect): string {
  if (dialect === 'athena') return sql;
  return sql.replace(/'[^']*'|"(?:[^"]|"")*"/g, (quoted) =>
    quoted.startsWith("'")
      ? quoted.replaceAll('\\', '\\\\')
      : `\`${quoted.slice(1, -1).replaceAll('""', '"').replaceAll('`', '``')}\``,
  );
}

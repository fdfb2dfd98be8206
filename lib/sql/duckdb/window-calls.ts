import { hasLambda, hasWindow } from './binding.js';
import { replaceColumns } from './correlation.js';

/**
 * Collects the window functions of one SELECT. DuckDB crashes at one that holds a lambda and stands inside another, as
 * a cast in `lag` under a CASE may. So those with a lambda are computed in a subquery, and read as plain columns.
 */
export class WindowCalls {
  private readonly computed: string[] = [];

  constructor(private readonly alias: string) {}

  /** Returns the SQL to write for a call. */
  add(sql: string): string {
    return hasLambda(sql) ? this.columnFor(sql) : sql;
  }

  occurIn(sql: string): boolean {
    return hasWindow(sql) || (this.computed.length > 0 && sql.includes(`${this.alias}."#`));
  }

  /** Rewrites an expression of the SELECT to read from the subquery, which passes on the SELECT's own columns. */
  outside(sql: string, isOwn: (column: string) => boolean): string {
    if (this.computed.length === 0) return sql;
    return replaceColumns(sql, (column) => (isOwn(column) ? this.columnFor(column) : column));
  }

  /** Returns the SQL that replaces the clauses from FROM on, once every expression has been through `outside`. */
  over(input: string): string {
    if (this.computed.length === 0) return input;
    const items = this.computed.map((sql, index) => `${sql} AS "#${index + 1}"`);
    return `FROM (SELECT ${items.join(', ')} ${input}) ${this.alias}`;
  }

  private columnFor(sql: string): string {
    return `${this.alias}."#${this.computed.indexOf(sql) + 1 || this.computed.push(sql)}"`;
  }
}

import { SqlError } from '../../common/errors.js';
import type { Expression, Name } from '../ast.js';
import { keyOf, needsKey } from './comparison.js';
import type { Scope } from './scope.js';
import type { Typed } from './values.js';

/** Returns the same text for expressions that differ only in spacing, case, brackets and how columns are qualified. */
export function fingerprint(expression: Expression, scope: Scope): string {
  return (
    columnSql(expression, scope) ??
    JSON.stringify(expression, (property, value: Expression) => {
      if (['start', 'end', 'written'].includes(property)) return undefined;
      return (typeof value === 'object' && value !== null && columnSql(value, scope)) || value;
    })
  );
}

function columnSql(node: Expression, scope: Scope): string | undefined {
  if (node.kind === 'column') return scope.find(node.name)?.sql;
  return node.kind === 'field' && node.base.kind === 'column'
    ? scope.find(node.name, node.base.name.value)?.sql
    : undefined;
}

/**
 * Collects the keys and aggregates of one SELECT. They are computed in a subquery, so that everything after GROUP BY
 * reads plain columns, which can be repeated and can stand inside TRY.
 */
export class Groups {
  aggregated = false;
  private readonly computed: string[] = [];
  private readonly keys = new Map<string, { name: string; value: Typed }>();
  /** `loose` is the first column met outside any aggregate or key. */
  private loose?: Name;

  constructor(readonly alias: string) {}

  /** Gives the name by which GROUP BY refers to the key. */
  addKey(print: string, { sql, type }: Typed): string {
    if (!this.keys.has(print)) {
      const name = this.nameFor(keyOf({ sql, type }));
      const key = `${this.alias}.${name}`;
      const shown = needsKey(type)
        ? `(CASE WHEN ${key} IS NOT NULL THEN ${this.aggregate(`any_value(${sql})`)} END)`
        : key;
      this.keys.set(print, { name, value: { sql: shown, type } });
    }
    return this.keys.get(print)!.name;
  }

  keyName(expression: Expression, scope: Scope): string | undefined {
    return this.keys.get(fingerprint(expression, scope))?.name;
  }

  /** Returns the key that an expression repeats. A literal stays a literal, since many functions need to read it. */
  keyFor(expression: Expression, scope: Scope): Typed | undefined {
    if (this.keys.size === 0 || ['column', 'number', 'string', 'null', 'boolean'].includes(expression.kind))
      return undefined;
    return this.keys.get(fingerprint(expression, scope))?.value;
  }

  column({ sql, type }: Typed, name: Name): Typed {
    const key = this.keys.get(sql);
    if (!key) this.loose ??= name;
    return key?.value ?? { sql, type };
  }

  aggregate(sql: string): string {
    this.aggregated = true;
    return `${this.alias}.${this.nameFor(sql)}`;
  }

  /** Writes the subquery, given its clauses from FROM to GROUP BY. */
  over(input: string): string {
    if (this.loose) {
      const { written, start } = this.loose;
      throw new SqlError(`"${written}" must be in GROUP BY or inside an aggregate such as max(…)`, start);
    }
    const items = this.computed.map((sql, index) => `${sql} AS "#${index + 1}"`);
    return `(SELECT ${[...items, 'count(*)'].join(', ')} ${input}) ${this.alias}`;
  }

  private nameFor(sql: string): string {
    return `"#${this.computed.indexOf(sql) + 1 || this.computed.push(sql)}"`;
  }
}

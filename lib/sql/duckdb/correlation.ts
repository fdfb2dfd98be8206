// DuckDB resolves a call that takes a lambda within one query. So in a correlated subquery, a lambda cannot name a
// column if the call mixes inner and outer ones, nor an outer column if its list is a constant.
import { hasSubquery, letSql, withVariable } from './binding.js';
import type { Scope } from './scope.js';

const TOKEN = /'(?:[^']|'')*'|\bt\d+\.(?:c\d+|"(?:[^"]|"")*")|"(?:[^"]|"")*"|\blambda\b|[()]/g;

function isColumn(token: string): boolean {
  return token.startsWith('t');
}

export function columnsIn(sql: string): string[] {
  return [...new Set(sql.match(TOKEN))].filter(isColumn);
}

export function replaceColumns(sql: string, replacement: (column: string) => string): string {
  return sql.replace(TOKEN, (token) => (isColumn(token) ? replacement(token) : token));
}

function hasMixedLambda(sql: string, isOwn: (column: string) => boolean): boolean {
  const calls = [{ columns: [] as string[], beforeLambda: Infinity }];
  for (const token of sql.match(TOKEN) ?? []) {
    if (token === '(') calls.push({ columns: [], beforeLambda: Infinity });
    else if (token === 'lambda') calls.at(-1)!.beforeLambda = calls.at(-1)!.columns.length;
    else if (isColumn(token)) calls.at(-1)!.columns.push(token);
    else if (token === ')') {
      const { columns, beforeLambda } = calls.pop()!;
      if (columns.length > beforeLambda && (beforeLambda === 0 || columns.some(isOwn)) && !columns.every(isOwn))
        return true;
      calls.at(-1)!.columns.push(...columns);
    }
  }
  return false;
}

/** Passes the columns of an expression into its lambdas as arguments, where DuckDB needs that. */
export function withResolvableLambdas(sql: string, scope: Scope): string {
  const { columns: own, chain } = scope.select;
  if (scope.role === 'lambda' || chain.slice(1).every(({ columns }) => columns.length === 0)) return sql;
  const isOwn = (column: string): boolean => own.some((candidate) => columnsIn(candidate.sql).includes(column));
  if (!hasMixedLambda(sql, isOwn) || hasSubquery(sql)) return sql;
  const columns = columnsIn(sql);
  return withVariable((name) => {
    // The length sets the name apart from that of any such variable inside.
    const variable = `${name}_columns${sql.length}`;
    return letSql(
      variable,
      columns,
      replaceColumns(sql, (column) => `${variable}.a${columns.indexOf(column) + 1}`),
    );
  });
}

import type { Dialect } from '../../sql/ast.js';
import { identifier as athenaIdentifier, inDialect, literal as athenaLiteral, type Literal } from '../../sql/quote.js';

// A template string cannot say which pipeline it is for, so quoting follows the pipeline being loaded.
let current: Dialect = 'athena';

export function quoteFor(dialect: Dialect): void {
  current = dialect;
}

export function currentDialect(): Dialect {
  return current;
}

/** Quotes a name for the pipeline's dialect. */
export function identifier(name: string): string {
  return inDialect(athenaIdentifier(name), current);
}

/** Writes a value as an SQL literal, so that text stays text. A list becomes `a, b, c`, ready for `IN (…)`. */
export function literal(value: Literal | readonly Literal[]): string {
  return inDialect(athenaLiteral(value), current);
}

import type { Query, Span } from '../../../sql/ast.js';
import { identifier, identifierList } from '../../../sql/quote.js';
import { applyEdits, type Edit, type Replacement } from '../../../sql/rewrite.js';
import { descendants } from '../../../sql/walk.js';

/** `sql` reads the batch's real inputs. `shape` reads empty ones, so an engine can describe it at any time. */
export interface Expanded {
  sql: string;
  shape: string;
}

export function both(make: (text: keyof Expanded) => string): Expanded {
  return { sql: make('sql'), shape: make('shape') };
}

/** Edits a query into its two expanded texts. */
export class QueryEditor {
  constructor(
    private readonly source: string,
    readonly query: Query,
    private readonly edits: Record<keyof Expanded, Edit[]>,
  ) {}

  edit(span: Span, replacement: Expanded): void {
    for (const text of ['sql', 'shape'] as const)
      this.edits[text].push({ start: span.start, end: span.end, text: replacement[text] });
  }

  /** `more` are edits for this rendering only. */
  render(text: keyof Expanded, span: Span = this.query, more: Edit[] = []): string {
    return applyEdits(this.source, span, [...this.edits[text], ...more]);
  }

  /** Makes a query that was cut out at `place` stand alone, with the WITH queries that it could see there. */
  standalone(place: Span, inner: Expanded): Expanded {
    const holds = ({ start, end }: Span): boolean => start <= place.start && place.end <= end;
    const around = descendants(this.query).filter((node): node is Query => node.kind === 'query' && holds(node));
    return both((text) =>
      around.reduceRight((sql, { with: named }) => {
        const visible = named.filter(({ query }) => query.end <= place.start);
        const definitions = visible.map(({ name, columns, query }) => {
          const list = columns ? ` (${identifierList(columns.map(({ value }) => value))})` : '';
          return `${identifier(name.value)}${list} AS (${this.render(text, query)})`;
        });
        return visible.length === 0 ? sql : `WITH ${definitions.join(', ')} SELECT * FROM (${sql})`;
      }, inner[text]),
    );
  }
}

/** Each of the two texts has its own replacement for one read of the query. */
export type Replacements = Record<keyof Expanded, Replacement>;

import type { Node, Select, Span, TableRead } from '../ast.js';
import { applyEdits, type Edit } from '../rewrite.js';
import { typeName, type Field, type SqlType } from '../types.js';
import { descendants } from '../walk.js';

// A view is refreshed by key: the keys that its inputs' changes touch are found, and the rows with those keys are
// computed again. So it is enough to know a superset of the rows that changed, and only some of their columns.

/** Says why a query, or a change of its inputs, needs a complete recompute. */
export class NotIncremental extends Error {
  override name = 'NotIncremental';
}

/** `before` is the state at the view's last refresh, and `after` is the state now. */
export type State = 'before' | 'after';

/** Describes how a table has changed, as queries in brackets with all its columns. */
export interface TableChange {
  before: string;
  added: string;
  /** `removed` is left out if the table has only grown. */
  removed?: string;
}

export type Tables = (read: TableRead) => { columns: Field[]; change?: TableChange } | undefined;

/** In `select`, a column is made by truncating `time` to `unit`. A bound on the column is then a bound on that time. */
export interface Truncation {
  select: Select;
  time: string;
  unit: string;
}

export interface Column {
  name: string;
  /** The qualifier is the name of the column's relation, where the column can be written after it. */
  qualifier?: string;
  /**
   * A column is stable if a change shows its value, and a filter on it can be applied to the inputs. An aggregate is
   * not stable.
   */
  stable: boolean;
  constant?: boolean;
  /** A column is merged if equal values have been taken for one, so that a change may show a twin of its value. */
  merged?: boolean;
  /** A twinless column holds only one of any twins that its type has. */
  twinless?: boolean;
  /** The type is left out where it cannot be worked out. */
  type?: SqlType;
  truncations: Truncation[];
}

/** A block holds what is known of a query or a part of one. */
export interface Block {
  columns: Column[];
  /** `change` is set if the block reads a table that has changed. */
  change?: BlockChange;
}

export interface BlockChange {
  /** Returns a query of all rows that may have come or gone. It has only the stable columns, named by `numbered`. */
  touched(): string;
  /** `added` is set if rows have only been added. It returns a query of exactly those rows. */
  added?: () => string;
}

export function numbered(index: number): string {
  return `"#${index}"`;
}

/** This item keeps a select list from being empty. */
export const PLACEHOLDER = '1 AS "#"';

/** A source holds a query's text, and the tables that it reads. */
export class Source {
  /** A change passes through these operators on its way to the result. */
  readonly operators = new Set<'aggregate' | 'window'>();
  private readonly asBefore: Edit[];

  constructor(
    private readonly sql: string,
    root: Node,
    readonly tables: Tables,
    private readonly inputColumns: Field[],
  ) {
    this.asBefore = descendants(root).flatMap((node) => {
      const change = node.kind === 'table' ? tables(node)?.change : undefined;
      return change ? [{ start: node.start, end: node.end, text: change.before }] : [];
    });
  }

  text(span: Span, state: State = 'after', edits: Edit[] = []): string {
    return applyEdits(this.sql, span, state === 'before' ? [...this.asBefore, ...edits] : edits);
  }

  /** Returns the type of a column of files or of an existing table, if all inputs with that column agree on it. */
  inputType(name: string): SqlType | undefined {
    const types = this.inputColumns.filter((column) => column.name === name).map(({ type }) => type);
    return new Set(types.map(typeName)).size === 1 ? types[0] : undefined;
  }

  /** Counts the reads of changed tables that lie in a span. */
  changesIn({ start, end }: Span): number {
    return this.asBefore.filter((read) => start <= read.start && read.end <= end).length;
  }
}

import { SqlError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import type { Grouping, Name, Node, Query, Select } from '../ast.js';
import type { Field } from '../types.js';
import type { Read } from '../walk.js';
import { isVolatile, unsupported, type Site, type Value } from './values.js';

export type InputColumn = Field & { hidden?: boolean };

export interface Qualifiers {
  /** This table name or alias may qualify the column. */
  relation?: string;
  /** So may each DataFrame that had the column at `position`, `depth` operators ago. */
  frames?: { name: string; position: number; depth: number }[];
}

export interface Column extends Value, InputColumn, Qualifiers {
  /** Such a column is reached only through its relation, as one side's column of a join with USING is. */
  qualifiedOnly?: boolean;
  /** An earlier operator of a pipe has left the column out. A filter or a sort can still read it. */
  dropped?: boolean;
}

export interface Rows {
  sql: string;
  /** A column that is only passed on has its `origin`, for a pipe to go on using. */
  columns: (Field & { origin?: Qualifiers })[];
}

/** All the scopes of one statement share this state. */
export interface Statement {
  source: string;
  ansi: boolean;
  keepsRepeats: boolean;
  /** The rows that a stream remembers would rest on this SQL of each window, and of each SELECT's grouping sets. */
  frozen: Map<Node, string[]>;
  /** The first release wrote that SQL like this, if it differs. */
  released?: Map<Node, string[]>;
  /** `aliases` is the number of the last generated alias. */
  aliases: bigint;
  warn?(message: string, offset: number): void;
  /** Returns a read's columns, and the SQL to write in its place. */
  read(read: Read): { sql: string; columns: InputColumn[] };
  query(query: Query, outer: Scope): Rows;
  /** Tells whether a stream is read anywhere inside a node. */
  streams(node: Node): boolean;
  /** Returns the offset at which a name, a `table.name` or a `table.*` is last used, or -1. */
  lastMention(name: string): number;
  /** Returns the offset at which a condition last reads a name, or -1. */
  lastTest(name: string): number;
  /** Returns the spelling, in lower case, under which a stored name is first read. */
  firstSpelling(name: string): string | undefined;
  /** Makes a name for a relation that the user left without one. */
  newAlias(): string;
}

/** A DataFrame's name as a qualifier is this prefix and a number. */
export const FRAME = '__df';

export function isFrame(relation: string): boolean {
  return relation.startsWith(FRAME);
}

function belongsTo(relation: string, column: Column): boolean {
  return column.relation === relation || (column.frames?.some(({ name }) => name === relation) ?? false);
}

/** Where a DataFrame is joined to one that was made from it, its name means the side on which it stands nearer. */
export function columnsOf(relation: string, columns: Column[]): Column[] {
  const own = columns.filter((column) => belongsTo(relation, column));
  const kept = own.some(({ dropped }) => !dropped) ? own.filter(({ dropped }) => !dropped) : own;
  if (!isFrame(relation)) return kept;
  const placed = kept.map((column) => ({ column, ...column.frames!.findLast(({ name }) => name === relation)! }));
  const nearest = Math.min(...placed.map(({ depth }) => depth));
  return placed
    .filter(({ depth }) => depth === nearest)
    .sort((a, b) => a.position - b.position)
    .map(({ column }) => column);
}

/** A scope holds the names that an expression can see. */
export class Scope {
  namedQueries = new Map<string, Field[]>();
  windows: Select['windows'] = [];
  groupBy: Grouping[] = [];
  /** The aliases are the SELECT's own results so far, which Databricks lets later expressions use. */
  aliases: Column[] = [];
  /** Tells whether an alias wins over this column of the same name. */
  prefersAlias: (column: Column) => boolean = () => false;

  constructor(
    readonly statement: Statement,
    readonly columns: Column[] = [],
    readonly parent?: Scope,
  ) {}

  child(columns: Column[] = []): Scope {
    return new Scope(this.statement, columns, this);
  }

  with(changes: Partial<Pick<Scope, 'windows' | 'groupBy' | 'aliases' | 'prefersAlias'>>): Scope {
    return Object.assign(new Scope(this.statement), this, changes);
  }

  get chain(): Scope[] {
    return [this, ...(this.parent?.chain ?? [])];
  }

  site({ start }: { start: number }): Site {
    const { ansi, keepsRepeats } = this.statement;
    return { offset: start, ansi, keepsRepeats, warn: (message) => this.statement.warn?.(message, start) };
  }

  find(name: Name, relation?: string): Column | undefined {
    const only = (candidates: Column[]): Column | undefined => {
      const alike = candidates.filter((candidate) => candidate.name === name.value);
      const spelled = alike.length > 1 ? alike.filter((candidate) => this.isSpelled(candidate, name)) : [];
      const named = spelled.length > 0 ? spelled : alike;
      if (new Set(named.map(({ sql }) => sql)).size < 2) return named[0];
      const fix = isFrame(relation ?? '')
        ? 'give each side an alias(), and qualify it by that'
        : 'qualify it with its table';
      throw new SqlError(`column "${name.written}" is ambiguous; ${fix}, or rename one`, name.start);
    };
    const columns = relation
      ? columnsOf(
          relation,
          this.columns.filter((column) => column.name === name.value),
        )
      : this.columns.filter((column) => !column.qualifiedOnly);
    const yields = columns.every((column) => column.name !== name.value || this.prefersAlias(column));
    const alias = !relation && yields ? only(this.aliases) : undefined;
    return alias ?? only(columns) ?? this.parent?.find(name, relation);
  }

  /**
   * `Unit Price` and unit_price are stored alike, but to Spark they are two columns. A table or a file does not keep its
   * spelling, so there the one that the query reads first counts.
   */
  isSpelled(column: Field, { value, written }: Pick<Name, 'value' | 'written'>): boolean {
    if (column.name !== value) return false;
    const own = column.written?.toLowerCase() ?? this.statement.firstSpelling(value);
    // Spark makes up names such as `sum(x)`, which are known here only as they are stored.
    return own === undefined || own === written.toLowerCase() || /[()]/.test(own + written);
  }

  resolve(name: Name): Column {
    const column = this.find(name);
    if (!column) throw this.missing(name);
    if (isVolatile(column.sql))
      unsupported(`using the random column "${name.written}" in the SELECT that makes it`, this.site(name));
    return column;
  }

  hasRelation(relation: string): boolean {
    return this.chain.some(({ columns }) => columns.some((column) => belongsTo(relation, column)));
  }

  missing(name: Name, relation?: string): SqlError {
    const visible = this.chain
      .flatMap(({ columns }) => columns)
      .filter((column) => !column.hidden && (relation ? belongsTo(relation, column) : !column.dropped));
    const fix = suggest(
      name.value,
      visible.map((column) => column.name),
    );
    return new SqlError(
      `there is no column "${name.written}"${relation && !isFrame(relation) ? ` in ${relation}` : ''}${fix}`,
      name.start,
    );
  }
}

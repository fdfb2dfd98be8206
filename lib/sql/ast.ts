import type { SqlType } from './types.js';

export type Dialect = 'athena' | 'databricks';

/** A span holds offsets into the parsed text. They let a rewrite leave everything else as the user wrote it. */
export interface Span {
  start: number;
  end: number;
}

export interface Name extends Span {
  /** The value is in lower case, because Athena ignores the case of names, quoted or not. */
  value: string;
  written: string;
}

export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%';
export type ComparisonOperator = '=' | '<>' | '<' | '<=' | '>' | '>=' | 'IS DISTINCT FROM' | 'IS NOT DISTINCT FROM';

export type Expression = Span &
  (
    | { kind: 'null' }
    | { kind: 'boolean'; value: boolean }
    | { kind: 'number' | 'string' | 'binary'; value: string }
    | { kind: 'typedLiteral'; type: string; value: string }
    | { kind: 'interval'; value: string; negative: boolean; unit: string; toUnit?: string }
    | { kind: 'column'; name: Name }
    | { kind: 'field'; base: Expression; name: Name }
    | { kind: 'subscript'; base: Expression; index: Expression }
    | { kind: 'negate' | 'not' | 'isNull'; operand: Expression }
    | { kind: 'logical'; operator: 'AND' | 'OR'; operands: Expression[] }
    | { kind: 'arithmetic'; operator: ArithmeticOperator; left: Expression; right: Expression }
    | { kind: 'comparison'; operator: ComparisonOperator; left: Expression; right: Expression }
    | { kind: 'quantified'; operator: ComparisonOperator; all: boolean; operand: Expression; query: Query }
    | { kind: 'between'; operand: Expression; low: Expression; high: Expression }
    | { kind: 'inList'; operand: Expression; items: Expression[] }
    | { kind: 'inQuery'; operand: Expression; query: Query }
    | { kind: 'like'; operand: Expression; pattern: Expression; escape?: Expression }
    | { kind: 'exists' | 'subquery'; query: Query }
    | { kind: 'case'; operand?: Expression; branches: { when: Expression; then: Expression }[]; otherwise?: Expression }
    | { kind: 'cast'; operand: Expression; type: SqlType; orNull: boolean }
    | { kind: 'array' | 'row'; items: Expression[] }
    | { kind: 'lambda'; parameters: Name[]; body: Expression }
    | Call
  );

export type ExpressionOf<Kind extends Expression['kind']> = Expression & { kind: Kind };

/** Keyword forms such as EXTRACT, `||` and AT TIME ZONE also arrive as calls, of the function that they stand for. */
export interface Call extends Span {
  kind: 'call';
  name: string;
  args: Expression[];
  distinct?: boolean;
  orderBy?: SortKey[];
  filter?: Expression;
  ignoreNulls?: boolean;
  over?: Window;
  json?: JsonClauses;
}

/** json_exists, json_query and json_value take these clauses. Values after DEFAULT follow the path in the arguments. */
export interface JsonClauses {
  returning?: SqlType;
  /** The shape is the kind of array wrapper, or else says that a string loses its quotes. */
  shape?: 'CONDITIONAL' | 'UNCONDITIONAL' | 'OMIT QUOTES';
  onEmpty?: string;
  onError?: string;
}

export interface SortKey {
  expression: Expression;
  descending: boolean;
  nullsFirst: boolean;
}

export interface Window {
  base?: Name;
  partitionBy: Expression[];
  orderBy: SortKey[];
  frame?: { unit: string; from: FrameBound; to: FrameBound };
}

export interface FrameBound {
  offset?: Expression;
  /** `words` holds the keywords, such as `PRECEDING` after an offset, or `CURRENT ROW`. */
  words: string;
}

export interface Query extends Span {
  kind: 'query';
  recursive: boolean;
  with: { name: Name; columns?: Name[]; query: Query }[];
  body: QueryBody;
  orderBy: SortKey[];
  offset?: string;
  limit?: string;
  withTies?: boolean;
}

export type QueryBody = Select | SetOperation | Values | Query;

export interface SetOperation extends Span {
  kind: 'setOperation';
  operator: 'UNION' | 'INTERSECT' | 'EXCEPT';
  all: boolean;
  left: QueryBody;
  right: QueryBody;
  /** A DataFrame's union may match columns by name. If `padded`, a column that one side lacks is NULL there. */
  byName?: 'exact' | 'padded';
}

export interface Values extends Span {
  kind: 'values';
  rows: Expression[];
}

export interface Select extends Span {
  kind: 'select';
  distinct: boolean;
  items: SelectItem[];
  from?: Relation;
  /** The span covers all that follows FROM, aliases and brackets included. */
  fromSpan?: Span;
  where?: Expression;
  groupBy?: Grouping[];
  /** With GROUP BY DISTINCT, a set of keys that arises twice counts once. */
  distinctSets?: boolean;
  having?: Expression;
  /** Only Databricks has GROUP BY ALL and QUALIFY. With GROUP BY ALL, `groupBy` is empty. */
  groupByAll?: boolean;
  qualify?: Expression;
  windows: { name: Name; window: Window }[];
  /** The SELECT stands for this operator of a pipe. Its span is the operator's, and its FROM is all that came before. */
  step?: Step;
}

/** A step says what an operator of a pipe does beyond its SELECT's items, FROM and WHERE. */
export type Step =
  | { does: 'from' | 'where' | 'select' }
  /** The items after the star replace the columns of their names. With `adds`, a new name is no mistake. */
  | { does: 'set'; adds: boolean }
  | { does: 'drop'; columns: Expression[]; ifExists: boolean }
  | { does: 'rename'; pairs: [from: Name, to: Name][] }
  | { does: 'name'; names: Name[] }
  /** An alias replaces the columns' qualifiers. A frame adds one, which stands for a DataFrame as in `df.id`. */
  | { does: 'alias' | 'frame'; name: Name }
  /** Sorting only computes its keys, as hidden columns of these names, for the later steps that depend on the order. */
  | { does: 'sort'; keys: SortKey[]; names: Name[] }
  | { does: 'limit'; order: SortKey[]; limit?: string; offset?: string }
  | { does: 'deduplicate'; keys: Expression[]; order: SortKey[]; withinWatermark: boolean }
  | { does: 'watermark'; column: Name; delaySeconds: number }
  /** Without `casts`, a value fills only the columns of its own kind. No columns means all of them. */
  | { does: 'fill'; fills: { columns: Expression[]; value: Expression }[]; casts: boolean }
  | { does: 'replace'; columns: Expression[]; pairs: [from: Expression, to: Expression][] }
  | { does: 'require'; columns: Expression[]; fewest?: number };

export type SelectItem = Span &
  (
    | {
        kind: 'item';
        expression: Expression;
        alias?: Name;
        /** Databricks allows `explode(m) AS (k, v)`. */ aliases?: Name[];
      }
    | {
        kind: 'star';
        of?: Expression;
        /** Databricks allows `* EXCEPT (a, b.c)`. */
        except?: Name[][];
        /** A DataFrame can choose columns by a regular expression. */
        matching?: string;
      }
  );

export interface Grouping {
  form: 'plain' | 'ROLLUP' | 'CUBE' | 'GROUPING SETS';
  sets: Expression[][];
  /** `listed` holds the keys `a, b` of Databricks' `GROUP BY a, b GROUPING SETS (…)`. */
  listed?: Expression[];
}

export interface Alias extends Span {
  name: Name;
  columns?: Name[];
}

/** A table function or a stream takes arguments such as `'path'` or `format => 'csv'`. */
export interface Argument extends Span {
  name?: string;
  value: Expression;
}

interface Read extends Span {
  /** A read with STREAM takes only what is new. */
  stream: boolean;
  options: Argument[];
  watermark?: { column: Name; delaySeconds: number };
  /** The alias stands after the span. */
  alias?: Alias;
}

export type TableRead = Read & { kind: 'table'; name: Name[] };
export type FunctionRead = Read & { kind: 'tableFunction'; name: Name; args: Argument[] };

export interface Join extends Span {
  kind: 'join';
  type: 'INNER' | 'LEFT' | 'RIGHT' | 'FULL' | 'CROSS';
  left: Relation;
  right: Relation;
  on?: Expression;
  using?: Name[];
  /** Only Databricks has these variants. */
  variant?: 'SEMI' | 'ANTI' | 'NATURAL';
}

export interface Derived extends Span {
  kind: 'derived';
  query: Query;
  lateral: boolean;
  alias?: Alias;
  /** The query is the earlier part of a pipe, whose columns keep their qualifiers. */
  piped?: true;
  /** Only the translation of a pipe puts a watermark on a subquery. The span is the clause's. */
  watermark?: Span & { column: Name; delaySeconds: number };
}

export type Relation =
  | TableRead
  | FunctionRead
  | Join
  | Derived
  /** In Databricks SQL, `generator` names the function that makes the rows, such as `explode`. */
  | (Span & { kind: 'unnest'; args: Expression[]; ordinality: boolean; generator?: string; alias?: Alias })
  /** An opaque relation has a clause that only Athena interprets, such as TABLESAMPLE. */
  | (Span & { kind: 'opaque'; feature: string; input: Relation; alias?: Alias });

export type MergeAction = { condition?: Expression } & (
  { action: 'delete' } | { action: 'insert'; columns: Name[]; values: Expression[] }
);

export type Statement =
  | Query
  | (Span & { kind: 'insert'; table: TableRead; columns: Name[]; query: Query })
  | (Span & { kind: 'delete'; table: TableRead; where: Expression })
  | (Span & { kind: 'merge'; table: TableRead; source: Relation; on: Expression; actions: MergeAction[] });

export type Node = Expression | QueryBody | SelectItem | Relation | Statement;

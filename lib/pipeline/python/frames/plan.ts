// Protobuf's JSON leaves out a field that has its default value, and writes a 64-bit number as text.
import { UserError } from '../../../common/errors.js';
import type { Location } from '../../graph.js';

/** A type has one key, which names its kind. */
export type DataType = Record<string, TypeDetails | undefined>;

export interface TypeDetails {
  precision?: number;
  scale?: number;
  length?: number;
  elementType?: DataType;
  keyType?: DataType;
  valueType?: DataType;
  fields?: { name?: string; dataType: DataType }[];
  dataTypeString?: string;
}

export interface Literal {
  null?: DataType;
  string?: string;
  boolean?: boolean;
  byte?: number;
  short?: number;
  integer?: number;
  long?: string;
  float?: number | string;
  double?: number | string;
  decimal?: { value: string };
  binary?: string;
  date?: number;
  timestamp?: string;
  timestampNtz?: string;
  dayTimeInterval?: string;
  array?: { elements?: Literal[] };
}

export interface SortOrder {
  child: Column;
  direction: string;
  nullOrdering: string;
}

export interface Bound {
  currentRow?: boolean;
  unbounded?: boolean;
  value?: Column;
}

export interface Alias {
  expr: Column;
  name: string[];
}

export interface FunctionCall {
  functionName: string;
  arguments?: Column[];
  isDistinct?: boolean;
}

export interface Expressions {
  literal: Literal;
  unresolvedAttribute: { unparsedIdentifier?: string; planId?: string };
  unresolvedFunction: FunctionCall;
  callFunction: FunctionCall;
  commonInlineUserDefinedFunction: FunctionCall;
  expressionString: { expression?: string };
  unresolvedStar: { unparsedTarget?: string; planId?: string };
  unresolvedRegex: { colName: string };
  alias: Alias;
  cast: { expr: Column; type?: DataType; typeStr?: string; evalMode?: string };
  sortOrder: SortOrder;
  lambdaFunction: { function: Column; arguments: { nameParts: string[] }[] };
  unresolvedNamedLambdaVariable: { nameParts: string[] };
  window: {
    windowFunction: Column;
    partitionSpec?: Column[];
    orderSpec?: SortOrder[];
    frameSpec?: { frameType: string; lower: Bound; upper: Bound };
  };
  unresolvedExtractValue: { child: Column; extraction: Column };
  updateFields: { structExpression: Column; fieldName: string; valueExpression?: Column };
  subqueryExpression: { planId?: string; subqueryType: string; inSubqueryValues?: Column[] };
}

/** A column has one of the keys of `Expressions`. */
export type Column = Partial<Expressions> & { common?: { origin?: { pythonOrigin?: { callSite: string } } } };

/** An input is given by its id alone. */
export interface Input {
  common: { planId?: string };
}

export interface Read {
  isStreaming?: boolean;
  namedTable?: { unparsedIdentifier: string; options?: Record<string, string> };
  dataSource?: { format?: string; schema?: string; options?: Record<string, string>; paths?: string[] };
}

export interface Join {
  left: Input;
  right: Input;
  joinType: string;
  joinCondition?: Column;
  usingColumns?: string[];
}

/** A cell is text, or a list for a struct, an array, a map or one of a map's entries. */
export type Cell = string | null | Cell[];

/** These plans have no input. */
export interface Leaves {
  read: Read;
  sql: { query: string; namedArguments?: Record<string, Column>; posArguments?: Column[] };
  range: { start?: string; end?: string; step?: string };
  localRelation: { schema: unknown; rows: Cell[][] };
  unresolvedTableValuedFunction: FunctionCall;
}

/** These plans work on an `input`, or else on a `left` or a `leftInput`. */
export interface Operations {
  project: { expressions?: Column[] };
  withColumns: { aliases?: Alias[] };
  withColumnsRenamed: { renames?: { colName?: string; newColName?: string }[] };
  toDf: { columnNames?: string[] };
  toSchema: { schema: DataType };
  drop: { columns?: Column[]; columnNames?: string[] };
  filter: { condition: Column };
  join: Join;
  lateralJoin: Join;
  setOp: { rightInput: Input; setOpType: string; isAll?: boolean; byName?: boolean; allowMissingColumns?: boolean };
  aggregate: {
    groupType: string;
    groupingExpressions?: Column[];
    aggregateExpressions?: Column[];
    pivot?: { col: Column; values?: Literal[] };
    groupingSets?: { groupingSet?: Column[] }[];
  };
  unpivot: { ids?: Column[]; values: { values?: Column[] }; variableColumnName: string; valueColumnName: string };
  sort: { order: SortOrder[] };
  limit: { limit?: number };
  offset: { offset?: number };
  deduplicate: { columnNames?: string[]; allColumnsAsKeys?: boolean; withinWatermark?: boolean };
  withWatermark: { eventTime: string; delayThreshold: string };
  subqueryAlias: { alias: string };
  fillNa: { cols?: string[]; values: Literal[] };
  dropNa: { cols?: string[]; minNonNulls?: number };
  replace: { cols?: string[]; replacements?: { oldValue: Literal; newValue: Literal }[] };
  hint: object;
  repartition: object;
  repartitionByExpression: object;
  collectMetrics: object;
}

export type Plan = Partial<Leaves & Operations> & {
  /** The root's subqueries, or the DataFrames that its SQL names, are among the references. */
  withRelations?: { root: Plan; references: Input[] };
  place: Location;
  /** The plan names these temporary views of the session. */
  views?: Record<string, number>;
};

export type Plans = Record<string, Plan>;

export function idOf({ common }: Input): string {
  return common.planId ?? '0';
}

/** Returns the one key that says what a message is, and its content. */
export function contentOf(message: object): [kind: string, content: unknown] {
  return Object.entries(message).find(([key]) => !['common', 'place', 'views', 'dataType'].includes(key)) ?? ['', {}];
}

export function placeOf({ common }: Column): Location | undefined {
  const [, file, line] = /^(.*):(\d+)$/.exec(common?.origin?.pythonOrigin?.callSite ?? '') ?? [];
  return file === undefined ? undefined : { file, line: Number(line) };
}

/** A mistake in a DataFrame has the place of the call that made it. */
export class FrameError extends UserError {
  constructor(
    message: string,
    readonly place: Location,
  ) {
    super(message);
  }
}

/** Runs `work`, and gives any mistake that has no place yet this one. */
export function at<Result>(place: Location | undefined, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw place && error instanceof UserError && !(error instanceof FrameError)
      ? new FrameError(error.message, place)
      : error;
  }
}

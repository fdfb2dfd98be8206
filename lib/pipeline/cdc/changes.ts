export type ColumnChoice = { only: string[] } | { except: string[] };

export const ALL_COLUMNS: ColumnChoice = { except: [] };

export function chosen<Column extends { name: string }>(columns: Column[], choice: ColumnChoice): Column[] {
  if ('only' in choice) return choice.only.flatMap((name) => columns.filter((column) => column.name === name));
  return columns.filter(({ name }) => !choice.except.includes(name));
}

/** Returns the source's columns that reach the target. */
export function carried<Column extends { name: string }>(
  source: Column[],
  { columns, leftOut, keys }: Changes,
): Column[] {
  return chosen(source, columns).filter(({ name }) => keys.includes(name) || !leftOut.includes(name));
}

/** Holds APPLY CHANGES as the user wrote it. The conditions and the sequence are SQL over a row of the source. */
export interface ChangesDeclaration {
  keys: string[];
  scdType: 1 | 2;
  /** Several expressions make a struct, which is compared field by field. */
  sequenceBy?: string[];
  deleteWhen?: string;
  truncateWhen?: string;
  columns?: ColumnChoice;
  tracked?: ColumnChoice;
  ignoreNulls?: ColumnChoice;
  fromSnapshots: boolean;
  replaces?: true;
}

/** Says how a flow's rows change its target. The flow's query adds each row's sequence and operation as columns. */
export interface Changes {
  keys: string[];
  scdType: 1 | 2;
  /** Names each part of the sequence. With no parts, the rows are one snapshot, as of the update. */
  sequence: string[];
  columns: ColumnChoice;
  /** These columns describe the change, and are not carried even if they are chosen. */
  leftOut: string[];
  /** When true, an upsert beats a delete of the same sequence, since within a commit the upsert follows the delete. */
  deletesYield: boolean;
  tracked: ColumnChoice;
  /** In these columns, NULL means "as before". */
  ignoreNulls?: ColumnChoice;
  /** This text means "as before" in any column. */
  unchangedMarker?: string;
  /** The source's columns of these names hold rescued data. */
  rescueColumns: string[];
  /** When true, the rows of each sequence value are the whole table at that point. */
  fromSnapshots: boolean;
  /** A key may have many rows, and keeps all those of its highest sequence. That is REPLACE USING. */
  replaces?: true;
}

export const OPERATION = '__operation';
export const SEQUENCE = '__sequence';
export const START_AT = '__start_at';
export const END_AT = '__end_at';

/** Returns the columns that hold a version's period. In a table of type 1, such names are the source's own. */
export function periodNames({ scdType }: Pick<Changes, 'scdType'>): string[] {
  return scdType === 2 ? [START_AT, END_AT] : [];
}

export function sequencePart(index: number): string {
  return `${SEQUENCE}_${index}`;
}

/** Returns what all flows into one table must agree on, since each recomputes a key from the events of all. */
export function historyRules(changes: Changes): unknown {
  const { keys, scdType, tracked, ignoreNulls, unchangedMarker, deletesYield, replaces } = changes;
  const sorted = (choice: ColumnChoice | undefined): unknown =>
    choice && ('only' in choice ? ['only', choice.only.toSorted()] : ['except', choice.except.toSorted()]);
  return [keys.toSorted(), scdType, sorted(tracked), sorted(ignoreNulls), unchangedMarker, deletesYield, replaces];
}

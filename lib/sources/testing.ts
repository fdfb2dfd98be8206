import { storedColumn, survivesStorage } from '../sql/storage.js';
import type { Field, SqlType } from '../sql/types.js';

/** An outline is what the definition alone shows of some columns. */
export interface Outline {
  columns: { name: string; type?: SqlType }[];
  /** There may be more columns. */
  open: boolean;
  /** Any further column has this type, where a source reads them all as text. */
  others?: SqlType;
}

export const UNKNOWN_OUTLINE: Outline = { columns: [], open: true };

/** The rows that a test gives are stored, so a column keeps its type only if that survives storage. */
export function exactOutline(columns: Field[]): Outline {
  return {
    columns: columns.map((column) => (survivesStorage(column) ? storedColumn(column) : { name: column.name })),
    open: false,
  };
}

export const EMPTY_INPUT_ADVICE = 'or, for an empty input, a schema and no rows';

export function unknownTable(reader: string, table: string): string {
  return `${reader} reads the table ${table}, whose columns are unknown; give either of them rows, ${EMPTY_INPUT_ADVICE}`;
}

import type { TableRef } from '../../ports/catalog.js';
import type { SqlType } from '../../sql/types.js';
import type { Steps } from './batch.js';
import type { BatchRange } from './repair.js';

// No value is ever stored here. An erasure's values lie in one work object, and their salted hashes in a helper table.

/** A hash is of the salt and then the value's text, as `type` spells it. */
export interface ErasedColumn {
  path: string;
  type: SqlType;
  salt: string;
}

/** Says which batches of a table, or of its quarantine, an erasure has changed. */
export interface Touched {
  /** These lost rows that held a value in a traced column, so a reader with a copy of it can find its own. */
  matched: BatchRange[];
  /** These changed in other ways, which only a replay passes on. */
  other: BatchRange[];
}

/** Records how far an erasure has come in one table, until all of it has ended. Its own steps add the hashes. */
export interface Erasing extends Partial<Steps> {
  /** Only the table that was named has the request. */
  request?: { id: string; column: ErasedColumn; values: string };
  stage: 'asked' | 'prepared' | 'searched' | 'marked' | 'replayed' | 'cleared' | 'purged' | 'checked' | 'reported';
  /** The erasure's own batches come after this one. */
  after: number;
  /** The table's batches include those of its change feed. */
  touched: Partial<Record<'table' | 'quarantine', Touched>>;
  /** These batches hold a value in a traced column, or did. */
  found: BatchRange[];
  /** Some rows that had to be made anew could not be, for this reason. */
  unreplayed?: string;
  /** The copies of these stored tables have been begun. */
  copied?: string[];
  faults: string[];
}

/** Says which rows go from a table and its companions. */
export interface Deletion {
  parts: DeletedPart[];
  /** These keys are stored first, because the rows that tell them are among those that go. */
  keys?: { helper: string; sql: string; names: string[] };
  /** The rows are only looked for. */
  deletesNothing?: boolean;
  /** The erasure is at this stage afterwards. */
  reaches: Erasing['stage'];
}

export interface DeletedPart {
  table: TableRef;
  /** The table itself has no role. */
  role?: string;
  condition: string;
  /** The rows that hold a value in a traced column meet this condition too. */
  holdsValue: string;
}

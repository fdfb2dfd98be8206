import { OPERATION, SEQUENCE, type Changes } from '../../pipeline/cdc/changes.js';
import type { TableRef } from '../../ports/engine.js';
import type { Key } from '../../sql/comparing.js';
import { identifier } from '../../sql/quote.js';
import { TIMESTAMP, VARCHAR, type Field, type SqlType } from '../../sql/types.js';

/** How one batch of changes or snapshots is applied. */
export interface ChangePlan extends Pick<
  Changes,
  'scdType' | 'unchangedMarker' | 'deletesYield' | 'rescueColumns' | 'fromSnapshots'
> {
  keys: Key[];
  /** The table's other columns, apart from its period. */
  values: Field[];
  tracked: string[];
  ignoreNulls: string[];
  sequence: SqlType;
  /** The parts of the sequence, as the user named them. */
  sequenceNames: string[];
  /** For snapshots that are each a file: all the batch's, since one with no rows shows in none. */
  fileVersions?: string[];
  /** Selects `eventColumns`, less the time, from the judged rows. */
  eventItems: string[];
  /** Every event so far; for snapshots, only their versions. */
  remembered: TableRef;
  historyHelper: string;
  /** How long deletes and truncates are remembered. Without it, for ever. */
  retentionSeconds?: number;
}

export const SEQ = identifier(SEQUENCE);
export const OP = identifier(OPERATION);
export const RECORDED_AT: Field = { name: '__recorded_at', type: TIMESTAMP };

export function eventColumns({ keys, values, sequence }: Pick<ChangePlan, 'keys' | 'values' | 'sequence'>): Field[] {
  return [...keys, ...values, { name: SEQUENCE, type: sequence }, { name: OPERATION, type: VARCHAR }];
}

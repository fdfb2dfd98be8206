import type { Input } from '../../../pipeline/graph.js';
import type { StoredFile } from '../../../ports/object-store.js';
import { subscriptionName } from '../../../sources/kafka/definition/source.js';
import type { KafkaStage } from '../../../sources/kafka/planner/stage.js';
import type { Replacement } from '../../../sql/rewrite.js';
import type { Field } from '../../../sql/types.js';
import type { Position } from '../../../state/tables.js';
import type { Update } from '../../runtime.js';

// The seam between a batch and the sources that lie outside the pipeline and are not files.

export type OutsideRead = Input & { kind: 'kafka' | 'existing' };

/** What a source is told when it plans its part of a batch. */
export interface Planning {
  update: Update;
  previous: Position | undefined;
  /** Names this read's record of loaded files. */
  ledger: string;
  /** The command that starts the reading table afresh. */
  rebuild: string;
  newHelper: () => string;
  warn: (message: string) => void;
}

/** What one read takes in the next batch. */
export interface OutsideInput {
  columns: Field[];
  /** Undefined when there is nothing to read. */
  rows?: Replacement;
  /** What has to be staged before `rows` can be read. */
  stage?: KafkaStage;
  /** Files to enter in the ledger. */
  loaded?: StoredFile[];
  /** Where the read stands after the batch. */
  position: Position;
  /** Input is left for another batch. */
  more?: boolean;
}

/** Names the read in a checkpoint, where `taken` are the names of the flow's earlier reads. */
export function outsideInputKey(read: OutsideRead, taken: string[]): string {
  const what = read.kind === 'kafka' ? subscriptionName(read.source.subscription) : read.name;
  const key = `${read.stream ? 'stream' : 'all'} of ${what}`;
  const earlier = taken.filter((other) => other === key || other.startsWith(`${key} (`));
  return earlier.length === 0 ? key : `${key} (${earlier.length + 1})`;
}

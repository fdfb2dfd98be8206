import type { Graph } from '../../pipeline/graph.js';
import { matches, tableFingerprint } from '../../state/fingerprints.js';
import type { Table } from '../../state/tables.js';
import type { Phase } from './phase.js';

/**
 * An update meets an open batch on one of these occasions.
 *
 * - `interrupted`: a crash or a suspension left it open, and this update would run the same batch.
 * - `unwanted`: an earlier update left it open, and this one leaves out, rebuilds or redefines its table. Were it
 *   resumed, a query that was stopped for never ending would hold up every later update.
 * - `failed`: one of its steps has just failed.
 * - `discarded`: its table is about to be rebuilt or dropped.
 */
export type Occasion = 'interrupted' | 'unwanted' | 'failed' | 'discarded';

/**
 * - `resume` finishes the batch from its last saved step.
 * - `undo` closes a batch that has written nothing, so that its input is planned again.
 * - `keep open` leaves it to the next update, because readers may have seen its rows.
 * - `give up` closes it unfinished, and marks its generation as needing a full refresh.
 */
export type Recovery = 'resume' | 'undo' | 'keep open' | 'give up';

// A statement can commit and still be reported as failed, so for a staged batch the table has the last word.
const RECOVERY: Record<Phase, Record<Occasion, Recovery | 'ask the table'>> = {
  planned: { interrupted: 'resume', unwanted: 'undo', failed: 'undo', discarded: 'give up' },
  staged: { interrupted: 'resume', unwanted: 'ask the table', failed: 'ask the table', discarded: 'give up' },
  committing: { interrupted: 'resume', unwanted: 'resume', failed: 'keep open', discarded: 'give up' },
  written: { interrupted: 'resume', unwanted: 'resume', failed: 'keep open', discarded: 'give up' },
  abandoned: { interrupted: 'give up', unwanted: 'give up', failed: 'give up', discarded: 'give up' },
};

/** A staged batch counts as written if its table has rows of it, and otherwise as planned. */
export async function recoveryFor(
  phase: Phase,
  occasion: Occasion,
  tableHasRows: () => Promise<boolean>,
): Promise<Recovery> {
  const recovery = RECOVERY[phase][occasion];
  if (recovery !== 'ask the table') return recovery;
  return recoveryFor((await tableHasRows()) ? 'written' : 'planned', occasion, tableHasRows);
}

/** Tells the occasion for a batch that an earlier update left open. */
export function occasionFor(
  graph: Graph,
  { name, state: { intent, fullRefreshDue } }: Table,
  isSelected: boolean,
): Occasion {
  const isRedefined = intent?.definition !== undefined && !matches(intent.definition, tableFingerprint(graph, name));
  return isSelected && !fullRefreshDue && !isRedefined ? 'interrupted' : 'unwanted';
}

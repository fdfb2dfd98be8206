import type { Intent } from '../../state/format/batch.js';

/**
 * An open batch is in one of these phases. It passes through the first four in order, but a batch whose only commits
 * put rows into its own table goes from `staged` straight to `written`, since that table can tell what has happened.
 *
 * - `planned`: its exact input is saved, and nothing else has been done.
 * - `staged`: its input can be read as helper tables. Its statements may be running.
 * - `committing`: it may have made a commit that its table does not show, so the batch cannot be undone.
 * - `written`: all its rows are in their tables, and only its checkpoint is still to be published.
 * - `abandoned`: it was being given up after a commit, and its helpers may be gone.
 */
export type Phase = 'planned' | 'staged' | 'committing' | 'written' | 'abandoned';

/** No phase is stored. Only this function derives it from the fields of an intent. */
export function phaseOf({ warnings, committing, result }: Intent): Phase {
  if (warnings === undefined) return (committing ?? result) ? 'abandoned' : 'planned';
  if (result) return 'written';
  return committing ? 'committing' : 'staged';
}

/** Saving these fields takes a batch back to `planned`, or to `abandoned` if it may have committed. */
export const UNSTAGED = { steps: {}, attempt: undefined, warnings: undefined } satisfies Partial<Intent>;

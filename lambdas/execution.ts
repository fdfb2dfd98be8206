import type { AdvanceInput, Continuation, Previous } from '../lib/aws/contract/payloads.js';
import type { UpdateOutcome } from '../lib/state/format/pipeline.js';

/** What a call has come to: the end, tasks to run, or else a wait. */
export type Step = { outcome: UpdateOutcome } | { tasks?: string[]; seconds?: number; longestSeconds?: number };

/** The update that an execution stands for, what was asked of it, and what its last call left. */
export function subjectOf({ execution, previous }: AdvanceInput): {
  updateId: string;
  options: unknown;
  previous: Previous;
} {
  const { Name, Input, RedriveCount = 0 } = execution;
  const { continues } = (Input ?? {}) as Partial<Continuation>;
  const first = continues?.updateId ?? Name;
  // The update that was aborted has been ended, so a redrive is another, which takes over its work.
  const updateId = RedriveCount > 0 ? `${first}-redrive-${RedriveCount}` : first;
  const options = continues ? continues.options : Input;
  const own = previous.updateId === undefined || previous.updateId === updateId;
  if (!own)
    return { updateId, options, previous: { progress: { historyEvents: previous.progress!.historyEvents, waits: 0 } } };
  return { updateId, options, previous: previous.progress ? previous : { ...continues?.previous, ...previous } };
}

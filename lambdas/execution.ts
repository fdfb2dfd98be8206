import type { AdvanceInput, AdvanceOutput, Continuation, Previous } from '../lib/aws/contract/payloads.js';

/** A call ends with the update's outcome, with tasks to run, or else with a wait. */
export type Step =
  { outcome: NonNullable<AdvanceOutput['outcome']> } | { tasks?: string[]; seconds?: number; longestSeconds?: number };

/** Returns the update that an execution stands for, its options, and what the execution's last call left. */
export function subjectOf({ execution, previous }: AdvanceInput): {
  updateId: string;
  options: unknown;
  previous: Previous;
} {
  const { Name, Input, RedriveCount = 0 } = execution;
  const { continues } = (Input ?? {}) as Partial<Continuation>;
  const first = continues?.updateId ?? Name;
  // The aborted update has been ended, so a redrive is a new update that takes over its work.
  const updateId = RedriveCount > 0 ? `${first}-redrive-${RedriveCount}` : first;
  const options = continues ? continues.options : Input;
  const own = previous.updateId === undefined || previous.updateId === updateId;
  if (!own)
    return { updateId, options, previous: { progress: { historyEvents: previous.progress!.historyEvents, waits: 0 } } };
  return { updateId, options, previous: previous.progress ? previous : { ...continues?.previous, ...previous } };
}

import { StateError } from '../common/errors.js';
import type { StateEntry, StateStore } from '../ports/state-store.js';

/** The version of everything that the state store holds. */
const STATE_FORMAT = 1;

export interface PipelineState {
  format: number;
  /** The update that has begun and not been wound up, and the pass for which its flows are queued. */
  open?: { updateId: string; startedAt: string; pass?: string };
  sweptAt: string;
}

const KEY = { partition: 'pipeline', key: 'state' };

/** Also the check that comes before any other use of the state. */
export async function readPipelineState(store: StateStore): Promise<PipelineState> {
  const state = await store.get<PipelineState>(KEY.partition, KEY.key);
  if (state && state.format > STATE_FORMAT) {
    throw new StateError(
      `this pipeline's state has format ${state.format}, and this Lakeline reads up to ${STATE_FORMAT}; upgrade Lakeline to open it`,
    );
  }
  return state ?? { format: STATE_FORMAT, sweptAt: new Date().toISOString() };
}

export function pipelineEntry(value: PipelineState): StateEntry {
  return { ...KEY, value };
}

import { StateError } from '../common/errors.js';
import type { StateEntry, StateStore } from '../ports/state-store.js';
import { FIRST_FORMAT, STATE_FORMAT, type PipelineState } from './format/pipeline.js';
import { KEYS, PARTITIONS } from './keys.js';

const KEY = { partition: PARTITIONS.pipeline, key: KEYS.pipeline };

/** Reads the state and checks its format, so it must come before any other use of the state. */
export async function readPipelineState(store: StateStore): Promise<PipelineState> {
  const state = await store.get<PipelineState>(KEY.partition, KEY.key);
  if (state && state.format > STATE_FORMAT) {
    throw new StateError(
      `this pipeline's state has format ${state.format}, and this Lakeline reads up to ${STATE_FORMAT}; upgrade Lakeline to open it`,
    );
  }
  return state ?? { format: FIRST_FORMAT, sweptAt: new Date().toISOString() };
}

/** Marks the state as one that the first release must not go on with. */
export async function raiseFormat(store: StateStore): Promise<void> {
  const state = await readPipelineState(store);
  if (state.format < STATE_FORMAT) await store.commit([pipelineEntry({ ...state, format: STATE_FORMAT })], []);
}

export function pipelineEntry(value: PipelineState): StateEntry {
  return { ...KEY, value };
}

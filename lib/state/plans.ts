import type { StateEntry, StateStore } from '../ports/state-store.js';
import type { SourceKind } from '../sources/source.js';
import type { NewEvent, StoredPlan } from './format/batch.js';
import type { FileStage, KafkaStage, SourceStage, Stage } from './format/sources.js';
import { PARTITIONS } from './keys.js';

/** A plan holds all that a batch needs, with the stages of all its sources in one list. */
export interface BatchPlan extends Omit<StoredPlan, 'stages' | 'kafkaStages' | 'otherStages' | 'drafts'> {
  stages: SourceStage[];
  /** These events are logged when the batch is published. */
  events: NewEvent[];
}

/** Returns the entry that stores a table's open plan, or that removes it if `plan` is undefined. */
export function planEntry(table: string, plan: BatchPlan | undefined): StateEntry {
  return { partition: PARTITIONS.plans, key: table, value: plan && storedPlan(plan) };
}

/** Reads the plan of a table that has an open batch. */
export async function readPlan(state: StateStore, table: string): Promise<BatchPlan> {
  const {
    stages,
    kafkaStages = [],
    otherStages = [],
    drafts,
    ...rest
  } = (await state.get<StoredPlan>(PARTITIONS.plans, table))!;
  const tagged = (kind: SourceKind, own: Stage[]): SourceStage[] => own.map((stage) => ({ kind, stage }));
  return {
    ...rest,
    stages: [...tagged('files', stages), ...tagged('kafka', kafkaStages), ...otherStages],
    events: drafts,
  };
}

function storedPlan({ stages, events, ...plan }: BatchPlan): StoredPlan {
  const { write, loads, checkpoint, warnings, refresh, records } = plan;
  const ofKind = (wanted: SourceKind): Stage[] =>
    stages.filter(({ kind }) => kind === wanted).map(({ stage }) => stage);
  const others = stages.filter(({ kind }) => kind !== 'files' && kind !== 'kafka');
  return {
    stages: ofKind('files') as FileStage[],
    kafkaStages: ofKind('kafka') as KafkaStage[],
    otherStages: others.length > 0 ? others : undefined,
    write,
    loads,
    checkpoint,
    drafts: events,
    warnings,
    refresh,
    records,
  };
}

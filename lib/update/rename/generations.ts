import type { Engine } from '../../ports/engine.js';
import type { StateStore } from '../../ports/state-store.js';
import type { BatchRecord, Renaming } from '../../state/format/repair.js';
import type { Generation } from '../../state/format/table.js';
import {
  companionHelper,
  generationHelper,
  INPUT_SUBJECTS,
  inputKey,
  ledgerName,
  operatorRole,
  recordsName,
} from '../../state/keys.js';
import { clearPartition, readRecords, recordEntry } from '../../state/records.js';
import type { Update } from '../runtime.js';

export type RenamePorts = Pick<Update, 'graph' | 'state' | 'tables'> & {
  engine: Pick<Engine, 'rename' | 'forgetPast'>;
};

function withKeys<Value>(object: Record<string, Value>, renamed: Map<string, string>): Record<string, Value> {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [renamed.get(key) ?? key, value]));
}

async function movePartition<Value>(
  state: StateStore,
  from: string,
  to: string,
  change = (value: Value): Value => value,
): Promise<void> {
  const documents = [...(await state.list<Value>(from))];
  await state.putMany(documents.map(([key, value]) => ({ partition: to, key, value: change(value) })));
  if (from !== to) await clearPartition(state, from);
}

/** Moves a generation's helpers, ledgers and records to their new names, and returns the generation as it is then. */
export async function moveGeneration(
  { engine, state }: RenamePorts,
  from: string,
  generation: Generation,
  { to, flows }: Renaming,
): Promise<Generation> {
  const { number, checkpoints, companions } = generation;
  const names = new Map(flows.filter(([, name]) => !Object.hasOwn(checkpoints, name)));
  // A flow has no more operators than its table has companions.
  const roles = new Map(
    [...names].flatMap(([flow, name]) =>
      Object.keys(companions).map((_, index): [string, string] => [
        operatorRole(flow, index),
        operatorRole(name, index),
      ]),
    ),
  );
  const helpers = [
    [generationHelper(from, generation), generationHelper(to, generation)] as const,
    ...Object.keys(companions).map(
      (role) =>
        [companionHelper(from, generation, role), companionHelper(to, generation, roles.get(role) ?? role)] as const,
    ),
  ];
  for (const [helper, { name }] of helpers.filter(([a, b]) => a.name !== b.name)) {
    await engine.forgetPast(helper, true);
    await engine.rename(helper, name);
  }
  for (const [flow, { positions }] of Object.entries(checkpoints).filter(([flow]) => from !== to || names.has(flow)))
    for (const input of Object.keys(positions).filter((key) => positions[key]!.streamed))
      await movePartition(
        state,
        ledgerName(from, number, flow, input),
        ledgerName(to, number, names.get(flow) ?? flow, input),
      );
  await movePartition<BatchRecord>(state, recordsName(from, number), recordsName(to, number), (record) => ({
    ...record,
    flow: names.get(record.flow) ?? record.flow,
  }));
  return { ...generation, checkpoints: withKeys(checkpoints, names), companions: withKeys(companions, roles) };
}

/** Returns a reader's generation with its positions under the new name of an input, once its records have that name. */
export async function renameInput(
  { state }: RenamePorts,
  reader: string,
  generation: Generation,
  from: string,
  to: string,
): Promise<Generation> {
  const keys = new Map(
    [true, false].flatMap((stream) =>
      ([undefined, 'quarantine', 'changes'] as const).map((part): [string, string] => [
        inputKey(stream, INPUT_SUBJECTS.table(from, part)),
        inputKey(stream, INPUT_SUBJECTS.table(to, part)),
      ]),
    ),
  );
  const reads = (inputs: object): boolean => Object.keys(inputs).some((key) => keys.has(key));
  const checkpoints = Object.entries(generation.checkpoints);
  if (!checkpoints.some(([, { positions }]) => reads(positions))) return generation;
  const records = (await readRecords(state, reader, generation)).filter(({ extents }) => reads(extents));
  await state.putMany(
    records.map((record) => recordEntry(reader, generation, { ...record, extents: withKeys(record.extents, keys) })),
  );
  return {
    ...generation,
    checkpoints: Object.fromEntries(
      checkpoints.map(([flow, checkpoint]) => [
        flow,
        { ...checkpoint, positions: withKeys(checkpoint.positions, keys) },
      ]),
    ),
  };
}

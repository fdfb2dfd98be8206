import { failsFlow } from '../../common/errors.js';
import { checkTypes, type CheckedFlow, type KnownColumns } from '../../pipeline/check/check-types.js';
import type { Flow, Graph } from '../../pipeline/graph.js';
import type { Problems } from '../../pipeline/problems.js';
import { EVENT_LOG_COLUMNS } from '../../ports/events.js';
import type { ReadableField, SourceColumns, SourcePorts } from '../../sources/interface/planner.js';
import { sourceDefinition } from '../../sources/registry/definition.js';
import { sourcePlanner } from '../../sources/registry/planner.js';
import type { SourceInput } from '../../sources/source.js';
import type { Field } from '../../sql/types.js';
import type { Generation } from '../../state/format/table.js';
import { inputKey, ledgerName } from '../../state/keys.js';
import { checkpointOf, readTableStates } from '../../state/tables.js';
import { storingFlow } from '../plan/input-keys.js';
import { stateAfterRenames } from './dry-run.js';

type Checking = SourcePorts & { graph: Graph };

/**
 * Checks every column and type before an update, with each source's columns as that update would find them. `rebuilt`
 * tables are taken to start afresh. Nothing is written.
 */
export function checkPipeline(runtime: Checking, rebuilt: Set<string>, problems: Problems): Promise<CheckedFlow[]> {
  return withNextColumns(runtime, rebuilt, problems, (known) => checkTypes(runtime.graph, known, problems));
}

/** Returns a source's columns for a flow that is not declared yet, from the checkpoint of any flow that has read it. */
export async function nextColumnsOfAnyReader(
  ports: SourcePorts,
  input: SourceInput,
  likelyFlow: string,
): Promise<ReadableField[] | undefined> {
  const key = inputKey(input.stream, sourceDefinition(input).checkpointSubject(input));
  const readers = [...(await readTableStates(ports.state))].flatMap(([table, { next, live }]) => {
    const generation = next ?? live;
    return Object.keys(generation?.checkpoints ?? {}).flatMap((flow) => {
      const previous = checkpointOf(generation, flow)?.positions[key];
      return previous ? [{ flow, previous, ledger: ledgerName(table, generation!.number, flow, key) }] : [];
    });
  });
  const { previous, ledger = ledgerName('', 0, '', key) } =
    readers.find(({ flow }) => flow === likelyFlow) ?? readers[0] ?? {};
  return (await sourcePlanner(input).nextColumns?.(input, { ports, previous, ledger }))?.columns;
}

/** Calls `use` with the columns that the next update would find. */
export async function withNextColumns<Result>(
  stored: Checking,
  rebuilt: Set<string>,
  problems: Problems,
  use: (known: KnownColumns) => Promise<Result>,
): Promise<Result> {
  const runtime = { ...stored, state: await stateAfterRenames(stored) };
  const states = await readTableStates(runtime.state);
  const generationOf = (name: string): Generation | undefined => {
    const state = states.get(name);
    return rebuilt.has(name) || state?.fullRefreshDue ? undefined : (state?.next ?? state?.live);
  };
  const nextColumns = (flow: Flow, input: SourceInput): Promise<SourceColumns> | undefined => {
    const { reader, key } = storingFlow(runtime.graph, flow, input);
    const generation = generationOf(reader.target);
    return sourcePlanner(input).nextColumns?.(input, {
      ports: runtime,
      previous: checkpointOf(generation, reader.name)?.positions[key],
      ledger: ledgerName(reader.target, generation?.number ?? 0, reader.name, key),
    });
  };
  // The sources infer their columns side by side, ahead of the check, which takes them in order.
  const asked = new Map(
    runtime.graph.flows.map((flow) => [
      flow,
      flow.inputs.map((input) => (input.kind === 'dataset' ? undefined : nextColumns(flow, input))),
    ]),
  );
  const allEnded = Promise.allSettled([...asked.values()].flat().filter((answer) => answer !== undefined));

  const ofSource: KnownColumns['ofSource'] = async (flow, inputIndex) => {
    try {
      const { columns, warning } = (await asked.get(flow)![inputIndex]) ?? {};
      if (warning !== undefined) problems.warn(flow.location, `${flow.name}: ${warning}`);
      return columns;
    } catch (error) {
      if (!failsFlow(error)) throw error;
      problems.warn(flow.location, `${flow.name}: not checked, because ${error.message}`);
      return undefined;
    }
  };
  const ofStoredTable = (name: string): Field[] => generationOf(name)?.columns ?? [];
  return use({ ofSource, ofStoredTable, ofEventLog: EVENT_LOG_COLUMNS }).finally(() => allEnded);
}

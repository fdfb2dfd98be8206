import { failsFlow } from '../../common/errors.js';
import { checkTypes, type CheckedFlow, type KnownColumns } from '../../pipeline/check/check-types.js';
import type { Flow, Input } from '../../pipeline/graph.js';
import type { Problems } from '../../pipeline/problems.js';
import { EVENT_LOG_COLUMNS } from '../../ports/events.js';
import { planFileInput, storingFlow, type FileInput } from '../../sources/files/planner/file-input.js';
import { readableColumns } from '../../sources/files/planner/schema.js';
import { kafkaColumns } from '../../sources/kafka/planner/stage.js';
import type { Field } from '../../sql/types.js';
import { ledgerName } from '../../state/ledger.js';
import { checkpointOf, readTableStates, type Generation } from '../../state/tables.js';
import type { Runtime } from '../runtime.js';

type Checking = Pick<Runtime, 'graph' | 'state' | 'sources' | 'ingest'>;

/**
 * Checks every column and type before an update, with each source's columns as that update would find them. `rebuilt`
 * tables are taken to start afresh. Nothing is written.
 */
export function checkPipeline(runtime: Checking, rebuilt: Set<string>, problems: Problems): Promise<CheckedFlow[]> {
  return withNextColumns(runtime, rebuilt, problems, (known) => checkTypes(runtime.graph, known, problems));
}

/** Lends `use` the columns that the next update would find. */
export async function withNextColumns<Result>(
  runtime: Checking,
  rebuilt: Set<string>,
  problems: Problems,
  use: (known: KnownColumns) => Promise<Result>,
): Promise<Result> {
  const states = await readTableStates(runtime.state);
  const generationOf = (name: string): Generation | undefined => {
    const state = states.get(name);
    return rebuilt.has(name) || state?.fullRefreshDue ? undefined : (state?.next ?? state?.live);
  };
  const planned = (flow: Flow, input: Input & { kind: 'files' }): Promise<FileInput> => {
    const [reader, key] = storingFlow(runtime.graph, flow, input);
    const generation = generationOf(reader.target);
    const previous = checkpointOf(generation, reader.name)?.positions[key];
    const ledger = input.stream ? ledgerName(reader.target, generation?.number ?? 0, reader.name, key) : undefined;
    return planFileInput(runtime, { source: input.source, previous, ledger });
  };
  // The sources are surveyed side by side, ahead of the check, which takes them in order.
  const fileInputs = new Map(
    runtime.graph.flows.map((flow) => [
      flow,
      flow.inputs.map((input) => (input.kind === 'files' ? planned(flow, input) : undefined)),
    ]),
  );
  const allEnded = Promise.allSettled([...fileInputs.values()].flat().filter((input) => input !== undefined));

  const ofSource: KnownColumns['ofSource'] = async (flow, inputIndex) => {
    const input = flow.inputs[inputIndex]!;
    if (input.kind !== 'files') return input.kind === 'kafka' ? kafkaColumns(input.source) : undefined;
    try {
      const { schema, files, position } = await fileInputs.get(flow)![inputIndex]!;
      if (files.length === 0 && !position.streamed && input.source.schema)
        problems.warn(flow.location, `${flow.name}: there are no files in ${input.source.path}`);
      return readableColumns(input.source, schema);
    } catch (error) {
      if (!failsFlow(error)) throw error;
      problems.warn(flow.location, `${flow.name}: not checked, because ${error.message}`);
      return undefined;
    }
  };
  const ofStoredTable = (name: string): Field[] => generationOf(name)?.columns ?? [];
  return use({ ofSource, ofStoredTable, ofEventLog: EVENT_LOG_COLUMNS }).finally(() => allEnded);
}

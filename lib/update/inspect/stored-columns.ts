import { failsFlow } from '../../common/errors.js';
import type { KnownColumns } from '../../pipeline/check/check-types.js';
import type { Flow, Graph, Input } from '../../pipeline/graph.js';
import { EVENT_LOG_COLUMNS } from '../../ports/events.js';
import type { LookupPorts } from '../../sources/interface/planner.js';
import { sourcePlanner } from '../../sources/registry/planner.js';
import type { Generation, TableState } from '../../state/format/table.js';
import { checkpointOf } from '../../state/tables.js';
import { storingFlow } from '../plan/input-keys.js';

/**
 * Returns columns as the updates so far have found them. It needs no state but `states`, so it works beside an update.
 * With a task runner among the ports, a source that no update has read yet infers its columns.
 */
export function storedColumns(
  { graph, ...ports }: LookupPorts & { graph: Graph },
  states: Map<string, TableState>,
): KnownColumns {
  const generationOf = (name: string): Generation | undefined => states.get(name)?.next ?? states.get(name)?.live;

  const ofInput = async (flow: Flow, input: Input): ReturnType<KnownColumns['ofSource']> => {
    if (input.kind === 'dataset') return undefined;
    const { reader, key } = storingFlow(graph, flow, input);
    const position = checkpointOf(generationOf(reader.target), reader.name)?.positions[key];
    return sourcePlanner(input).knownColumns(input, position, ports);
  };

  const asked = new Map<Input, ReturnType<typeof ofInput>>();
  const unknownIfRefused = (error: unknown): undefined => {
    if (!failsFlow(error)) throw error;
    return undefined;
  };
  return {
    ofSource(flow, index) {
      const input = flow.inputs[index]!;
      if (!asked.has(input)) asked.set(input, ofInput(flow, input).catch(unknownIfRefused));
      return asked.get(input)!;
    },
    ofStoredTable: (name) => generationOf(name)?.columns ?? [],
    ofEventLog: EVENT_LOG_COLUMNS,
  };
}

import { flowsInto, isTable, type Dataset, type Graph } from '../../pipeline/graph.js';
import { publicTable } from '../../ports/catalog.js';
import type { Renaming } from '../../state/format/repair.js';
import type { Generation, TableState } from '../../state/format/table.js';
import { erasedHelper } from '../../state/keys.js';
import { raiseFormat } from '../../state/pipeline.js';
import { checkpointOf, type Table, type Tables } from '../../state/tables.js';
import { operationEnded } from '../report/events.js';
import { moveGeneration, renameInput, type RenamePorts } from './generations.js';

// A rename is saved with the table, and each of its steps can be repeated. So any later update finishes it, whatever its definition.

export interface PendingRename extends Renaming {
  table: Table;
}

/** Returns the renames that the definition asks for and that have not been made. */
export function pendingRenames(graph: Graph, tables: Tables): PendingRename[] {
  if (![...graph.datasets, ...graph.flows].some(({ renamedFrom }) => renamedFrom)) return [];
  return graph.datasets.filter(isTable).flatMap((dataset) => {
    const table = storedAs(dataset, tables);
    const declared = flowsInto(graph, dataset.name);
    const flows = declared.flatMap(({ name, renamedFrom }): Renaming['flows'] => {
      // A table's own flow has the table's name, and changes it with the table.
      const own = name === dataset.name && !declared.some((flow) => [flow.name, flow.renamedFrom].includes(table.name));
      const from = renamedFrom ?? (own ? table.name : name);
      return checkpointOf(table.working, from) && !checkpointOf(table.working, name) ? [[from, name]] : [];
    });
    return table.name !== dataset.name || flows.length > 0 ? [{ table, to: dataset.name, flows }] : [];
  });
}

function storedAs({ name, renamedFrom }: Dataset, tables: Tables): Table {
  const own = tables.named(name);
  const isHeir =
    renamedFrom !== undefined && !own.working && own.state.view === undefined && tables.states.get(renamedFrom)?.live;
  return isHeir ? tables.named(renamedFrom) : own;
}

export async function applyRenames(ports: RenamePorts): Promise<void> {
  for (const table of ports.tables.all) await finishRename(ports, table);
  for (const { table, ...renaming } of pendingRenames(ports.graph, ports.tables)) {
    await raiseFormat(ports.state);
    await table.save({ renaming });
    await finishRename(ports, table);
  }
}

function generationsOf({ live, next, former = [], discarded = [] }: TableState): Generation[] {
  return [...discarded, ...former, live, next].filter((generation) => generation !== undefined);
}

async function mapGenerations(
  state: TableState,
  change: (generation: Generation) => Promise<Generation>,
): Promise<Partial<TableState>> {
  const changed = new Map<Generation | undefined, Generation>();
  for (const generation of generationsOf(state)) changed.set(generation, await change(generation));
  return {
    live: changed.get(state.live),
    next: changed.get(state.next),
    former: state.former?.map((generation) => ({ ...generation, ...changed.get(generation) })),
    discarded: state.discarded?.map((generation) => changed.get(generation)!),
  };
}

async function finishRename(ports: RenamePorts, table: Table): Promise<void> {
  const { renaming, lastBatch, lastGeneration } = table.state;
  if (!renaming) return;
  const [{ engine, tables }, { name: from }, { to, flows }] = [ports, table, renaming];
  const moved = await mapGenerations(table.state, (generation) => moveGeneration(ports, from, generation, renaming));
  const said = flows
    .filter(([flow]) => flow !== from || from === to)
    .map(([flow, name]) => `its flow ${flow} is renamed to ${name}`);
  const events = [...(from === to ? [] : [`renamed from ${from}`]), ...said].map((text) =>
    operationEnded(to, 'REPAIR', 'COMPLETED', `${to}: ${text}`),
  );
  if (from === to) return table.save({ ...moved, renaming: undefined }, events);
  await engine.forgetPast(publicTable(from), true);
  await engine.rename(publicTable(from), to);
  await engine.rename(erasedHelper(from), erasedHelper(to).name);
  for (const reader of tables.all.filter((each) => each !== table && generationsOf(each.state).length > 0))
    await reader.save(
      await mapGenerations(reader.state, (generation) => renameInput(ports, reader.name, generation, from, to)),
    );
  const heir = tables.named(to);
  // The counters stay with the old name too, so that a stream never takes a new table of that name for this one.
  await heir.takeOver(
    table,
    { lastBatch, lastGeneration },
    {
      ...table.state,
      ...moved,
      lastBatch: Math.max(lastBatch, heir.state.lastBatch),
      lastGeneration: Math.max(lastGeneration, heir.state.lastGeneration),
      renaming: undefined,
      inactive: undefined,
      failed: undefined,
    },
    events,
  );
}

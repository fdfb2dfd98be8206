import { UsageError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import type { Graph } from '../../pipeline/graph.js';
import { publicTable } from '../../ports/catalog.js';
import type { TableState } from '../../state/format/table.js';
import { quarantineName, quarantineRole } from '../../state/keys.js';
import type { Table } from '../../state/tables.js';
import { recoverBatch } from '../batch/run.js';
import { operationEnded, updateWarning } from '../report/events.js';
import type { Update } from '../runtime.js';
import { removeDiscarded } from '../table/generations.js';

// A stored table that has left the definition is inactive: it stays as it was until it is pruned.

function quarantinesOf({ live }: TableState): string[] {
  return Object.keys(live?.companions ?? {}).flatMap((role) => quarantineName(role) ?? []);
}

/** Returns the tables, published views and quarantines that are stored and that the graph lacks. */
export function inactiveNames({ datasets }: Graph, states: Map<string, TableState>): string[] {
  const declared = new Set(
    datasets.flatMap(({ name, kind, quarantine }) => (kind === 'temporary_view' ? [] : [name, quarantine])),
  );
  const stored = [...states].flatMap(([name, state]) =>
    (state.live ?? state.next ?? state.view ?? state.inactive) ? [name, ...quarantinesOf(state)] : [],
  );
  return [...new Set(stored)].filter((name) => !declared.has(name));
}

/** Checks the names that are to be pruned. An empty list stands for all. */
export function namesToPrune(inactive: string[], named: string[]): string[] {
  const wrong = named.find((name) => !inactive.includes(name));
  if (wrong === undefined) return named.length > 0 ? named : inactive;
  throw new UsageError(
    `only what has left the definition can be pruned, and "${wrong}" has not${suggest(wrong, inactive)}`,
  );
}

export async function markInactive({ graph, tables, engine, commandFor }: Update): Promise<void> {
  const names = new Set(inactiveNames(graph, tables.states));
  for (const name of new Set([...tables.states.keys(), ...names])) {
    const table = tables.named(name);
    const isInactive = names.has(name);
    // The state is marked before the catalog and cleared after it, so that no crash leaves a mark unknown.
    if (isInactive && !table.state.inactive) {
      const warning = `${name} is no longer in the definition; it is kept as it was, until you run ${commandFor('prune')}`;
      await table.save({ inactive: true }, graph.settings.dropInactiveTables ? [] : [updateWarning(warning)]);
    }
    if (isInactive ? table.state.markedInactive : !table.state.inactive) continue;
    await engine.markInactive(publicTable(name), isInactive);
    await table.save({ inactive: isInactive || undefined, markedInactive: isInactive || undefined });
  }
}

/** Drops inactive tables, with their files, companions and checkpoints. */
export async function prune(update: Update, named: string[]): Promise<void> {
  const inactive = inactiveNames(update.graph, update.tables.states);
  for (const name of inactive.filter((each) => named.length === 0 || named.includes(each)))
    await drop(update, update.tables.named(name));
}

// The state goes first, so that a table that is declared again after a crash is never taken to be whole.
async function drop(update: Update, table: Table): Promise<void> {
  await table.save({ inactive: true });
  await recoverBatch(update, table, 'discarded');
  const role = quarantineRole(table.name);
  for (const owner of update.tables.all.filter(({ state }) => state.live?.companions[role])) {
    const companions = Object.entries(owner.state.live!.companions).filter(([each]) => each !== role);
    await owner.save({ live: { ...owner.state.live!, companions: Object.fromEntries(companions) } });
  }
  const { live, next, former = [], discarded = [] } = table.state;
  const generations = [...discarded, ...former, live, next].filter((generation) => generation !== undefined);
  // The counters stay, so that a stream never takes a new table of this name for the one that it has read.
  const cleared = {
    live: undefined,
    next: undefined,
    former: undefined,
    swapping: undefined,
    chore: undefined,
    view: undefined,
  };
  await table.save({ ...cleared, comments: undefined, fullRefreshDue: undefined, discarded: generations });
  await update.engine.forgetPast(publicTable(table.name), true);
  await update.engine.drop(publicTable(table.name));
  await removeDiscarded(update, table);
  await table.save({ inactive: undefined, markedInactive: undefined }, [
    operationEnded(table.name, 'PRUNE', 'COMPLETED', `${table.name}: dropped`),
  ]);
}

import { publicTable } from '../../ports/catalog.js';
import type { Companion, Generation } from '../../state/format/table.js';
import { quarantineName } from '../../state/keys.js';
import { recordedAt } from '../../state/records.js';
import type { Table } from '../../state/tables.js';
import { updateWarning } from '../report/events.js';
import type { Update } from '../runtime.js';
import { afterRemoval, withRowsRemoved } from './removal.js';

/** A part is a table that users see: the table itself, or its quarantine, which has a role. */
interface Part {
  name: string;
  role?: string;
  stored: Companion;
}

/** Returns no part while work is open, since that may have made commits of its own. */
function settledParts({ name, state: { live, intent, chore, swapping } }: Table): Part[] {
  if (!live || (intent ?? chore ?? swapping)) return [];
  const quarantines = Object.entries(live.companions).flatMap(([role, stored]) => {
    const quarantine = quarantineName(role);
    return quarantine === undefined ? [] : [{ name: quarantine, role, stored }];
  });
  return [{ name, stored: live }, ...quarantines];
}

function withPart(live: Generation, { role }: Part, change: Partial<Companion>): Generation {
  if (role === undefined) return { ...live, ...change };
  return { ...live, companions: { ...live.companions, [role]: { ...live.companions[role]!, ...change } } };
}

/** Runs work that writes to a table. What has changed in the table since the last such work is someone else's. */
export async function watchingTable<Result>(
  update: Update,
  table: Table,
  work: () => Promise<Result>,
): Promise<Result> {
  await noticeOutsideWrites(update, table);
  const result = await work();
  await noteOwnWrites(update, table);
  return result;
}

/** Takes a table as it is now to be the pipeline's own work. */
export async function noteOwnWrites(update: Update, table: Table): Promise<void> {
  const { live, lastBatch } = table.state;
  let marked = live;
  for (const part of settledParts(table)) {
    const [mark, { sighted }] = [await update.engine.markOf(publicTable(part.name)), part.stored];
    if (mark !== undefined && (mark !== sighted?.mark || lastBatch !== sighted.lastBatch))
      marked = withPart(marked!, part, { sighted: { mark, lastBatch } });
  }
  if (marked !== live) await table.save({ live: marked });
}

export async function noticeOutsideWrites({ engine, graph }: Update, table: Table): Promise<void> {
  const { lastBatch } = table.state;
  const changed: Part[] = [];
  for (const part of settledParts(table)) {
    const { sighted } = part.stored;
    const mark = sighted?.lastBatch === lastBatch ? await engine.markOf(publicTable(part.name)) : undefined;
    if (mark !== undefined && mark !== sighted!.mark && (await engine.differ(sighted!.mark, mark))) changed.push(part);
  }
  if (changed.length === 0) return;
  const batch = lastBatch + 1;
  let live = table.state.live!;
  const isView = live.kind === 'materialized_view';
  for (const part of changed) {
    live = part.role
      ? { ...withPart(live, part, afterRemoval(part.stored, batch)), ...(!isView && recordedAt(live, batch)) }
      : { ...withRowsRemoved(live, batch, 0), removedAfter: undefined };
  }
  const streams = graph.flows.some(({ inputs }) =>
    inputs.some(
      (input) => input.kind === 'dataset' && input.name === table.name && (input.stream || input.part === 'changes'),
    ),
  );
  const outcome = isView
    ? 'it is recomputed from its query'
    : `the materialized views that read it are recomputed${streams ? ', but streams and change feeds do not see the change' : ''}`;
  await table.save(
    { lastBatch: batch, live: isView ? { ...live, checkpoints: {} } : live },
    changed.map(({ name }) => updateWarning(`${name} was written to from outside the pipeline; ${outcome}`, 'RUNNING')),
  );
}

import { RepairRefused } from '../../common/errors.js';
import { flowsInto, type DatasetRead } from '../../pipeline/graph.js';
import type { TableExtent } from '../../state/format/repair.js';
import type { Generation } from '../../state/format/table.js';
import { checkpointOf, type Table } from '../../state/tables.js';
import { rebuildCommand, type Update } from '../runtime.js';
import { restoreFormer } from '../table/former.js';
import { recordsOf, streamsOf } from './records.js';
import type { IsLater } from './rewind.js';
import type { Roots } from './roots.js';

/**
 * Takes back the full refreshes of the named tables that came after the point, and those of the streams that were rebuilt
 * from them. `update` is a dry run, in which each table is swapped back before its readers are looked at.
 */
export async function restoreGenerations(update: Update, named: Table[], isLater: IsLater): Promise<Roots> {
  const roots: Roots = new Map();
  for (const { name, kind } of update.graph.datasets) {
    const table = update.tables.named(name);
    if (kind !== 'streaming_table' || !table.state.live) continue;
    const isOrphaned = (generation: Generation): boolean =>
      misfits(update, table, generation).some((read) => roots.get(read.name)?.restored !== undefined);
    const asked = named.includes(table) ? generationAt(update, table, isLater) : table.state.live;
    const earlier = (table.state.former ?? []).filter(({ number }) => number < asked.number);
    const wanted = isOrphaned(asked) ? earlier.findLast((each) => misfits(update, table, each).length === 0) : asked;
    const readsRebuilt = streamedTables(update, table).some(({ read }) => roots.get(read.name)?.rebuilt);
    if (!wanted || readsRebuilt) {
      roots.set(name, { rebuilt: true });
      continue;
    }
    if (wanted !== table.state.live) {
      checkInputsFit(update, table, wanted);
      await restoreFormer(update, table, wanted.number);
      roots.set(name, { restored: wanted.number });
    }
    // A stream that skips changes went on into the generation that is now given up, and must lose what it got there.
    const skipping = streamedTables(update, table).filter(({ read }) => roots.get(read.name)?.restored !== undefined);
    const rewound = (skipping.length > 0 ? await recordsOf(update, table) : []).filter(({ flow, extents, idle }) =>
      skipping.some(({ key, read, ...reader }) => {
        const extent = flow === reader.flow && !idle ? (extents[key] as TableExtent | undefined) : undefined;
        return extent !== undefined && extent.generation > roots.get(read.name)!.restored!;
      }),
    );
    if (rewound.length > 0) roots.set(name, { ...roots.get(name), rewound });
  }
  return roots;
}

function generationAt(update: Update, { name, state: { live, former = [] } }: Table, isLater: IsLater): Generation {
  const found = [...former, live!].findLast(({ rebuilt }) => !rebuilt || !isLater(rebuilt));
  if (found) return found;
  throw new RepairRefused(
    `the full refresh of ${name} can no longer be rewound, because its old rows were kept only for a day, or until an erasure or an optimize reached the table; to build it once more, run ${rebuildCommand(update, name)} --cascade`,
  );
}

function streamedTables(update: Update, { name }: Table): { flow: string; key: string; read: DatasetRead }[] {
  return flowsInto(update.graph, name)
    .filter(({ once }) => !once)
    .flatMap((flow) =>
      streamsOf(update, flow).flatMap(([key, read]) =>
        read.kind === 'dataset' ? [{ flow: flow.name, key, read }] : [],
      ),
    );
}

/** Returns the tables that a generation has streamed in other generations than their live ones, and so cannot go on in. */
function misfits(update: Update, table: Table, generation: Generation): DatasetRead[] {
  return streamedTables(update, table).flatMap(({ flow, key, read }) => {
    const { streamed, upTo } = checkpointOf(generation, flow)?.positions[key] ?? {};
    const fits =
      !streamed || read.skipChangeCommits || upTo?.generation === update.tables.named(read.name).state.live?.number;
    return fits ? [] : [read];
  });
}

function checkInputsFit(update: Update, table: Table, generation: Generation): void {
  const [read] = misfits(update, table, generation);
  if (!read) return;
  throw new RepairRefused(
    `${table.name} cannot go back to before its full refresh, because its input ${read.name} was rebuilt too; rewind ${read.name}, and ${table.name} goes with it`,
  );
}

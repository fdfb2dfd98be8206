import { someOf } from '../../common/formatting.js';
import { datasetNamed, flowsInto, isTable, upstreamNames } from '../../pipeline/graph.js';
import { INPUT_SUBJECTS, parseInputKey, ROLES } from '../../state/keys.js';
import type { Table } from '../../state/tables.js';
import { thinnedInputs } from '../repair/losses.js';
import { originsOfBatches } from '../repair/origins.js';
import type { Erasure } from './parts.js';

const MOST_ORIGINS = 50;

/** Says where the erased rows, or what was made from them, may be that the erasure does not reach. */
export async function outOfReach(erasure: Erasure): Promise<string[]> {
  const { update, trace } = erasure;
  const { graph, tables } = update;
  const { found } = tables.named(trace.root).state.erasing!;
  const origins = [...new Set((await originsOfBatches(update, trace.root, found)).map(({ name }) => name))];
  const upstream = [...upstreamNames(graph, [trace.root])].filter(
    (name) => name !== trace.root && isTable(datasetNamed(graph, name)),
  );
  const doubts: string[] = [];
  for (const { name } of trace.tables.slice(1)) doubts.push(...(await doubtsAbout(erasure, tables.named(name))));
  return [
    ...(origins.length > 0
      ? [`the erasure changes no source, and the rows came from ${someOf(origins, MOST_ORIGINS)}`]
      : []),
    ...(upstream.length > 0 ? [`the erasure changes no table upstream of ${trace.root}: ${upstream.join(', ')}`] : []),
    ...doubts,
    ...(update.engine.keepsDeletedRows
      ? [
          `the erasure copies each table that it reaches, so a stream of another pipeline that reads one needs a full refresh: ${someOf(trace.tables.map(({ name }) => name))}`,
        ]
      : []),
    `out of its reach are also source files and topics, backups, logs, ${update.engine.keepsDeletedRows ? "earlier statements in Athena's history, " : ''}and the copies that other readers have made`,
  ];
}

async function doubtsAbout({ update, trace }: Erasure, { name, state: { live } }: Table): Promise<string[]> {
  if (!live || trace.copies.get(name)!.length > 0) return [];
  const doubts: string[] = [];
  if (live.companions[ROLES.changeFeed] && !live.history && (live.kind === 'materialized_view' || live.lastRewrite))
    doubts.push(
      `the change feed of ${name} keeps earlier versions of its rows, which no column ties to the erased ones; a full refresh of ${name} starts it anew`,
    );
  for (const input of (await thinnedInputs(update, name)).filter((each) => trace.copies.has(each)))
    doubts.push(
      `${name} keeps what it made from rows of ${input} that have expired, since it has no copy of the erased column to find that by; if it tells who they were, erase from it by a column of its own`,
    );
  return doubts;
}

/** Names the stored tables that have read a reached table, and whose definition no longer says how. */
export function untracedReaders({ update, trace }: Erasure): string[] {
  const parts = [undefined, 'quarantine', 'changes'] as const;
  const subjects = new Set(trace.tables.flatMap(({ name }) => parts.map((part) => INPUT_SUBJECTS.table(name, part))));
  return update.tables.all.flatMap(({ name, state: { live } }) => {
    const declared = new Set(flowsInto(update.graph, name).map((flow) => flow.name));
    const [flow] =
      Object.entries(live?.checkpoints ?? {}).find(
        ([flow, { positions }]) =>
          !(declared.has(flow) && trace.copies.has(name)) &&
          Object.keys(positions).some((key) => subjects.has(parseInputKey(key).subject)),
      ) ?? [];
    if (flow === undefined) return [];
    return declared.size === 0
      ? [`${name} is not cleared: it has left the definition; drop it with ${update.commandFor('prune')}`]
      : [
          `${name} is not cleared: its flow ${flow} has read erased tables under an earlier definition; erase from it by a column of its own, or rebuild it`,
        ];
  });
}

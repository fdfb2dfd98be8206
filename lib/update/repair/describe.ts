import { counted, someOf } from '../../common/formatting.js';
import { queryOf } from '../../pipeline/dialects.js';
import { flowsInto, isStreaming, type Dataset, type Flow } from '../../pipeline/graph.js';
import { rowsChange } from '../../pipeline/resolve/streams.js';
import { isVolatile } from '../../sql/analysis.js';
import { tableFingerprint } from '../../state/fingerprints.js';
import type { BatchRecord } from '../../state/format/repair.js';
import { parseInputKey } from '../../state/keys.js';
import { inputsByKey, withViews } from '../plan/input-keys.js';
import type { Update, UpdateRequest } from '../runtime.js';
import type { Redoing } from './plan.js';
import type { Root } from './roots.js';

/** A step says what a repair does to one table. */
export interface RepairStep {
  table: string;
  /**
   * `RESTORE` undoes a full refresh. `TAKE_BACK` removes batches until the next update reads them again, and `REPLAY` reads
   * them again in place. `REFRESH` brings a materialized view or a range up to date, `REBUILD` leaves a full refresh due, and
   * `ERASE` deletes rows by a column.
   */
  action: 'RESTORE' | 'TAKE_BACK' | 'REPLAY' | 'REFRESH' | 'REBUILD' | 'ERASE';
  batches: number[];
  /** Those batches wrote this many rows, or this many are erased. It is left out if one of them has no record of that. */
  rows?: number;
  /** These files are reloaded. */
  files: string[];
}

export function stepsOf(
  { graph, tables }: Update,
  { name: table, kind }: Dataset,
  root: Root,
  { rewound, due }: Redoing,
): RepairStep[] {
  const plain = (action: RepairStep['action'], rows?: number): RepairStep => ({
    table,
    action,
    batches: [],
    rows,
    files: [],
  });
  if (kind === 'materialized_view') return [plain('REFRESH')];
  if (root.rebuilt) return [plain('REBUILD')];
  if (root.restored === undefined && flowsInto(graph, table)[0]?.replaceWhere) return [plain('REFRESH')];
  const ofBatches = (action: RepairStep['action'], all: BatchRecord[]): RepairStep[] => {
    const records = all.filter(({ idle }) => !idle);
    const rows = records.every(({ written }) => written)
      ? records.reduce((sum, { written }) => sum + written!.rows, 0)
      : undefined;
    const files = records.flatMap(({ extents }) => Object.values(extents).flatMap(({ reloaded = [] }) => reloaded));
    return records.length > 0 ? [{ table, action, batches: records.map(({ batch }) => batch), rows, files }] : [];
  };
  const taken = new Set(rewound);
  return [
    ...(root.restored === undefined ? [] : [plain('RESTORE', tables.named(table).state.live!.rowCount)]),
    ...ofBatches('TAKE_BACK', rewound),
    ...ofBatches(
      'REPLAY',
      due.filter((record) => !taken.has(record)),
    ),
  ];
}

/** Says what a step does, in words that fit before it and after it. */
export function stepText({ action, batches, rows, files }: RepairStep): string {
  const size = rows === undefined ? '' : ` (${counted(rows, 'row')})`;
  const which = `${batches.length === 1 ? 'batch' : 'batches'} ${someOf(batches.map(String))}${size}`;
  const texts = {
    RESTORE: `go back to before its full refresh${size}`,
    TAKE_BACK: `take back ${which}, for the next update to read again`,
    REPLAY: `replace ${which}${files.length > 0 ? `, reloading ${someOf(files)}` : ''}`,
    REFRESH: 'refresh',
    ERASE: batches.length > 0 ? `erase from ${which}, and from its helper tables` : 'find no row to erase',
    REBUILD: 'rebuild in the next update, since it has read only what is rewound',
  };
  return texts[action];
}

/** Says in a line what a repair was asked to do. */
export function repairName({ rewind, reload, erase }: UpdateRequest): string | undefined {
  if (erase) return `erase from ${erase.table}.${erase.column}`;
  if (rewind)
    return `rewind ${rewind.tables.join(', ')} ${rewind.to === undefined ? `by ${counted(rewind.back!, 'update')}` : `to ${rewind.to}`}`;
  return reload && `reload ${someOf(reload) || 'the changed files'}`;
}

/** Warns of each way in which a table will differ from one that had the right input all along. */
export function caveatsOf(
  update: Update,
  { name }: Dataset,
  { due, kept }: Redoing,
  redone: Map<string, Redoing>,
): string[] {
  const keeping = [...new Set(kept.map(({ flow }) => flow))].map(
    (flow) =>
      `${name} keeps what the flow ${flow} wrote, since that flow ${update.graph.flows.some((each) => each.name === flow) ? 'runs once' : 'has been removed'}`,
  );
  const merged = due.some(({ covers }) => covers)
    ? [
        `an earlier release wrote ${name} with no records of its batches, so all that it read then is read again as one batch`,
      ]
    : [];
  const pending =
    update.request.reload && update.tables.named(name).state.live?.backlog?.rewound.length
      ? [`the reload also replays the batches of ${name} that were rewound, with the definition as it is now`]
      : [];
  const missed = flowsInto(update.graph, name).flatMap((flow) => missesRepair(update, flow, redone));
  return [...keeping, ...merged, ...pending, ...replayCaveats(update, name, due), ...missed];
}

/** Says why a replay of these batches may change rows that the repair is not about. */
export function replayCaveats(update: Update, table: string, due: BatchRecord[]): string[] {
  const definition = tableFingerprint(update.graph, table).current;
  // To replay under another definition is what a rewind is for.
  const isRedefined =
    !update.request.rewind && due.some(({ written }) => (written?.definition ?? definition) !== definition);
  return [
    ...(isRedefined
      ? [
          `the definition of ${table} has changed since the batches that are replayed, and all their rows follow the new one`,
        ]
      : []),
    ...flowsInto(update.graph, table)
      .filter((flow) => due.some((record) => record.flow === flow.name))
      .flatMap((flow) => readsThePresent(update, flow)),
  ];
}

function readsThePresent({ graph }: Update, flow: Flow): string[] {
  const whole = [...inputsByKey(graph, flow)]
    .filter(([, { stream }]) => !stream)
    .map(([key]) => parseInputKey(key).subject);
  const isTimed = withViews(graph, flow).some(({ query }) => isVolatile(queryOf(query)));
  const met = [...whole, ...(isTimed ? ['the clock or random values'] : [])];
  return met.length > 0
    ? [`the replay of ${flow.name} meets ${met.join(' and ')} as of now, not as of each batch`]
    : [];
}

function missesRepair({ graph, tables, commandFor }: Update, flow: Flow, redone: Map<string, Redoing>): string[] {
  if (flow.once || tables.named(flow.target).state.live?.kind !== 'streaming_table') return [];
  return [...inputsByKey(graph, flow).values()].flatMap((input) => {
    if (input.kind !== 'dataset' || input.part || !redone.get(input.name)?.due.length) return [];
    if (input.stream)
      return rowsChange(input.name, graph)
        ? [`${flow.name} skips the changes of ${input.name}, so the repair does not reach ${flow.target}`]
        : [];
    if (isStreaming(flow))
      return [
        `${flow.target} keeps the rows that ${flow.name} has joined with ${input.name}; rewind ${flow.target} to join them anew`,
      ];
    if (flow.replaceWhere)
      return [
        `${flow.target} keeps any rows outside the range of its REPLACE WHERE; repair those with ${commandFor('run')} --replace-where "${flow.target}=PREDICATE"`,
      ];
    return flow.changes?.scdType === 2
      ? [`${flow.target} keeps the versions that it took from snapshots of ${input.name}`]
      : [];
  });
}

// This reads format 1's JSON with no help from lib/, so that a change there cannot change what a fixture is seen to hold.

export type Phase = 'planned' | 'staged' | 'committing' | 'written';

/** The state store's documents are keyed by partition and then by key. */
export type Documents = Record<string, Record<string, ReturnType<typeof JSON.parse>>>;

export function phaseOf(intent): Phase {
  if (intent.result) return 'written';
  if (intent.committing) return 'committing';
  return intent.warnings ? 'staged' : 'planned';
}

export function openPhases({ tables }: Documents) {
  const open = Object.entries(tables).filter(([, { intent }]) => intent);
  return Object.fromEntries(open.map(([name, { intent }]) => [name, phaseOf(intent)]));
}

/** Names the kinds of thing that are stored for a table. */
export function kindsOf(documents: Documents, table: string) {
  const { live, view, comments } = documents.tables[table];
  const plan = documents.plans?.[table];
  const checkpoints = Object.values<Documents[string]>(live?.checkpoints ?? {});
  const positions = checkpoints.flatMap((checkpoint) => Object.entries<Documents[string]>(checkpoint.positions));
  const hasPosition = (test: (position, key: string) => unknown) => positions.some(([key, at]) => test(at, key));
  const companions = (role: RegExp) =>
    Object.entries<Documents[string]>(live?.companions ?? {}).flatMap(([name, companion]) =>
      role.test(name) && companion.columns.length > 0 ? [companion] : [],
    );
  const operators = companions(/^state_/);
  const kinds = {
    'file ledger': Object.keys(documents).some((name) => name.startsWith(`files/${table}/${live?.number}/`)),
    'inferred schema': hasPosition(({ schema }) => schema),
    'table position': hasPosition(({ upTo }) => upTo?.batch > 0),
    'quarantine position': hasPosition(({ upTo }, key) => upTo && key.startsWith('stream of the quarantine of ')),
    'change feed position': hasPosition(({ upTo }, key) => upTo && key.startsWith('stream of the changes of ')),
    'Kafka position': hasPosition(({ kafka }) => kafka?.offsets),
    'Iceberg position': hasPosition(({ iceberg }) => iceberg?.snapshot),
    'Hive position': hasPosition((at, key) => /^stream of \w+\.\w+$/.test(key) && at.streamed && !at.iceberg),
    'input version': hasPosition(({ version }) => version),
    'rows seen by a view': hasPosition(({ seen }) => seen),
    operator: operators.length > 0 && checkpoints.some((checkpoint) => checkpoint.operators),
    'two operator tables': operators.length === 2,
    'window rows': operators.some(({ columns }) => columns.some(({ name }) => name === 'window')),
    'CDC type 1': live?.history?.scdType === 1,
    'CDC type 2': live?.history?.scdType === 2,
    'change feed': live?.feedAfter !== undefined,
    'removed rows': live?.removedAfter !== undefined,
    quarantine: companions(/^quarantine/).length > 0,
    'finished flow': checkpoints.some(({ finishedBy }) => finishedBy),
    'second generation': live?.number === 2,
    'published view': view,
    partitions: live?.partitionBy.length > 0,
    'sort order': live?.arranged,
    comments,
    'open file batch': plan?.stages.length > 0 && plan.loads.length > 0,
    'open Kafka batch': plan?.kafkaStages?.length > 0,
    'open incremental batch': plan?.write.keyed,
    'open batch that drops duplicates': plan?.write.output.duplicates,
  };
  return Object.keys(kinds).filter((kind) => kinds[kind]);
}

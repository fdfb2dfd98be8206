import { fingerprint } from '../common/fingerprint.js';
import { helperTable, type TableRef } from '../ports/catalog.js';
import type { Stage } from './format/sources.js';
import type { Generation } from './format/table.js';

// Every text in this file is stored, and is frozen: a pipeline finds its checkpoints, tables and finished steps by it.
// Some read like English, but no message may be built into one, and rewording one takes a new format.

/** The state store has these partitions, besides ledgers and records. Lambdas other than `advance` write the last three. */
export const PARTITIONS = {
  pipeline: 'pipeline',
  tables: 'tables',
  plans: 'plans',
  history: 'updates',
  chosenFiles: 'chosen-files',
  described: 'described',
  lease: 'lease',
  arrivals: 'arrivals',
  trigger: 'trigger',
};

/** Those partitions have these keys, besides table names and hashes. */
export const KEYS = {
  pipeline: 'state',
  repair: 'repair',
  announced: 'announced',
  record: (batch: number): string => String(batch).padStart(12, '0'),
  history: (startedAt: string, updateId: string): string => `${startedAt} ${updateId}`,
  arrival: (time: string, path: string): string => `${time} ${path}`,
  writer: 'writer',
  stop: (updateId: string): string => `stop ${updateId}`,
  followUp: 'follow-up',
  special: 'special',
  burst: 'arrivals',
} as const;

/** The work bucket has these folders. */
export const WORK_FOLDERS = {
  results: 'athena-results',
  tasks: 'tasks',
  staging: 'staging',
  helpers: 'helpers',
  erasures: 'erasures',
  largeState: 'state',
  largeEvents: 'large-events',
};

export function stageFolder({ helper }: Stage): string {
  return `${WORK_FOLDERS.staging}/${helper}`;
}

/** The state machine picks the Lambda that runs a task by the start of its id. */
export const TASK_PREFIXES = { files: '', kafka: 'kafka-' };

/** An input's key names what is read in these words. */
export const INPUT_SUBJECTS = {
  table: (name: string, part?: 'quarantine' | 'changes'): string => (part ? `the ${part} of ${name}` : name),
  files: (path: string): string => `files ${path}`,
  kafkaTopics: (topics: string[]): string => `Kafka ${topics.length === 1 ? 'topic' : 'topics'} ${topics.join(', ')}`,
  kafkaPattern: (pattern: string): string => `Kafka topics matching ${pattern}`,
};

/** Names an input in a checkpoint. `ordinal` counts a flow's reads of the same source. */
export function inputKey(stream: boolean, subject: string, ordinal = 1): string {
  return `${stream ? 'stream' : 'all'} of ${subject}${ordinal > 1 ? ` (${ordinal})` : ''}`;
}

/** Returns the parts of a key, with any ordinal left on the subject. */
export function parseInputKey(key: string): { stream: boolean; subject: string } {
  return { stream: key.startsWith('stream'), subject: key.replace(/^\w+ of /, '') };
}

/** Names the record of which files one input of one flow has loaded into one generation of its table. */
export function ledgerName(table: string, generation: number, flow: string, input: string): string {
  return `files/${table}/${generation}/${flow}/${fingerprint(input)}`;
}

/** Names the partition that holds the records of one generation's batches. */
export function recordsName(table: string, generation: number): string {
  return `batches/${table}/${generation}`;
}

/** A generation's companions have these roles, apart from its quarantine and its operators' state. */
export const ROLES = { changeFeed: 'changes', events: 'events', removed: 'removed' };
const QUARANTINE_ROLE = 'quarantine_';

export function quarantineRole(name: string): string {
  return `${QUARANTINE_ROLE}${name}`;
}

/** Returns the public name of a quarantine's role, and undefined for any other role. */
export function quarantineName(role: string): string | undefined {
  return role.startsWith(QUARANTINE_ROLE) ? role.slice(QUARANTINE_ROLE.length) : undefined;
}

export function operatorRole(flow: string, index: number): string {
  return `state_${fingerprint([flow, index]).slice(0, 8)}`;
}

export function generationHelper(table: string, { number }: Generation): TableRef {
  return helperTable(`${table}__g${number}`);
}

export function companionHelper(table: string, { number }: Generation, role: string): TableRef {
  return helperTable(`${table}__g${number}_${quarantineName(role) === undefined ? role : 'quarantine'}`);
}

/** Names the helper that holds the salted hashes of the values which were erased from a table. */
export function erasedHelper(table: string): TableRef {
  return helperTable(`${table}__erased`);
}

/** Names a helper table that lasts for one batch. Index 0 is for maintenance. */
export function batchHelper(table: string, batch: number, index: number): string {
  return `${table}__b${batch}_${index}`;
}

/** Names the helper that holds a batch helper's rows as they were first read. */
export function readHelper(helper: string): string {
  return `${helper}_read`;
}

/** Returns the table that a batch's helper belongs to, and undefined for any other helper. */
export function batchHelperOwner(helper: string): string | undefined {
  return /^(.+)__b\d+_\d+(?:_read)?$/.exec(helper)?.[1];
}

/** The journal records finished steps under these names. A later release resumes an open batch by them. */
export const STEPS = {
  store: (helper: string): string => `store ${helper}`,
  count: (helper: string): string => `count ${helper}`,
  append: (table: string, alreadyWritten: number): string => `append to ${table} after ${alreadyWritten}`,
  countWritten: 'count written',
  replace: (table: string): string => `replace in ${table}`,
  clear: (table: string): string => `clear in ${table}`,
  countCleared: 'count cleared',
  countChanges: 'count changes',
  countSnapshots: 'count snapshots',
  reach: 'reach',
  listTouchedKeys: 'list touched keys',
  boundTouchedKeys: 'bound touched keys',
  createCopy: 'create copy',
  fillCopy: (copied: number): string => `fill copy after ${copied}`,
  swapCopy: 'swap copy',
  forget: (table: string): string => `forget in ${table}`,
  forgetTruncates: 'forget truncates',
  forgetDeletedKeys: 'forget deleted keys',
  forgetRemovedRows: 'forget removed rows',
  find: (table: string): string => `find in ${table}`,
  listKeys: 'list keys',
  addHashes: (index: number): string => `add hashes ${index}`,
  upkeep: (kind: 'optimize' | 'vacuum', table: string, run: number): string => `${kind} ${table} ${run}`,
};

/** The journal records this as the result of a step that changed the catalog. */
export const CHANGED_CATALOG = '<changed the catalog>';

/** Names the kind of source in a history's rules. */
export function historySource(fromSnapshots: boolean, unchangedMarker = '', replaces = false): string {
  if (replaces) return 'replacements';
  return fromSnapshots ? 'snapshots' : `changes${unchangedMarker}`;
}

/** An origin says what gave a topic's offsets their meaning. A stream goes on only if today's starts with the stored one. */
export const KAFKA_ORIGINS = {
  cluster: (id: string): string => `cluster ${id}`,
  /** The last file has no count, because it may grow. */
  recordings: (files: { name: string; messages?: number }[]): string =>
    `recordings ${files.map(({ name, messages }) => (messages === undefined ? name : `${name} (${messages})`)).join(', ')}`,
};

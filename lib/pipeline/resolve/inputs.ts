import { SqlError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import type { FunctionRead } from '../../sql/ast.js';
import type { Read } from '../../sql/walk.js';
import type { DatasetRead } from '../graph.js';

const STREAM_OPTIONS = ['readChangeFeed', 'startingVersion', 'endingVersion', 'skipChangeCommits'];

const TABLE_CHANGES = 'table_changes';

/** Reads `name [WITH (options)]` or `table_changes('name', from [, to])`. */
export function datasetReadOf(read: Read): DatasetRead {
  if (read.kind === 'tableFunction') return tableChanges(read);
  const options = new Map(
    read.options.map(({ name = '', value, start }) => {
      const known = STREAM_OPTIONS.find((option) => option.toLowerCase() === name.toLowerCase());
      if (!known) throw new SqlError(`there is no read option "${name}"${suggest(name, STREAM_OPTIONS)}`, start);
      const text = 'value' in value ? String(value.value).toLowerCase() : '';
      if (!(known.endsWith('Version') ? /^\d+$/ : /^(true|false)$/).test(text)) {
        throw new SqlError(`${known} must be ${known.endsWith('Version') ? 'a whole number' : 'true or false'}`, start);
      }
      return [known, text];
    }),
  );
  const name = withoutLive(read.name.map(({ value }) => value).join('.'));
  const [from, to] = ['startingVersion', 'endingVersion'].map((option) =>
    options.has(option) ? Number(options.get(option)) : undefined,
  );
  const skipChangeCommits = options.get('skipChangeCommits') === 'true' || undefined;
  const fault = (message: string): SqlError => new SqlError(message, read.start);
  if (to !== undefined && read.stream) throw fault('a stream has no endingVersion');
  if (options.get('readChangeFeed') === 'true') {
    if (skipChangeCommits)
      throw fault('readChangeFeed reads the very commits that skipChangeCommits skips; give one of them');
    return { kind: 'dataset', name, part: 'changes', versions: { from, to } };
  }
  if (!read.stream && options.size > 0 && !options.has('readChangeFeed'))
    throw fault('these options go with STREAM or with readChangeFeed');
  return { kind: 'dataset', name, skipChangeCommits, versions: from === undefined ? undefined : { from } };
}

function withoutLive(name: string): string {
  return name.replace(/^live\./, '');
}

function tableChanges({ args, start }: FunctionRead): DatasetRead {
  const [table, ...bounds] = args.map(({ value }) => value);
  const [from, to] = bounds.map((bound) =>
    bound.kind === 'number' && /^\d+$/.test(bound.value) ? Number(bound.value) : NaN,
  );
  if (table?.kind !== 'string' || bounds.length > 2 || [from, to].some(Number.isNaN)) {
    throw new SqlError(`write ${TABLE_CHANGES}('table', first version [, last version])`, start);
  }
  return { kind: 'dataset', name: withoutLive(table.value.toLowerCase()), part: 'changes', versions: { from, to } };
}

export function readsDataset(read: Read): boolean {
  return read.kind === 'table' || read.name.value === TABLE_CHANGES;
}

/** Returns the advice for a stream that meets updates or deletes. */
export function waysPastChanges(table: string): string {
  return (
    `turn on its change feed ('delta.enableChangeDataFeed' = 'true') and read STREAM(${table}) WITH (readChangeFeed = true), ` +
    `or pass over such commits with STREAM(${table}) WITH (skipChangeCommits)`
  );
}

// DDL quotes with backticks and refuses "name" (https://github.com/aoyagikouhei/athena-local, docs/caveats.md).
// For the rest see https://docs.aws.amazon.com/athena/latest/ug/tables-databases-columns-names.html.
import { malformed, notModelled } from '../errors.js';
import type { Reader } from './reader.js';
import { quotePath, unquote } from './tokens.js';

const MAX_NAME_BYTES = 255;

/**
 * The list is from https://docs.aws.amazon.com/athena/latest/ug/reserved-words.html. The front keeps its own copy, so that
 * it still refuses a word that the product's list has lost.
 */
const RESERVED = new Set(
  `all alter and array as authorization between bigint binary boolean both by cache case cast char column commit conf
  constraint create cross cube current current_date current_timestamp cursor database date dayofweek decimal delete
  describe distinct div double drop else end exchange exists extended external extract false fetch float floor following
  for foreign from full function grant group grouping having if import in inner insert int integer intersect interval into
  is join lateral left less like local macro map more none not null numeric of on only or order out outer over partialscan
  partition percent preceding precision preserve primary procedure range reads reduce references regexp revoke right rlike
  rollback rollup row rows select set smallint start table tablesample then time timestamp to transform trigger true
  truncate unbounded union uniquejoin update user using utc_timestamp values varchar views when where window with`.split(
    /\s+/,
  ),
);

const needsBackticks = (name: string) => !/^[a-z]\w*$/.test(name) || RESERVED.has(name);

export function readHiveName(reader: Reader): string {
  const token = reader.take('word', 'backticked');
  const name = unquote(token).toLowerCase();
  if (token.kind === 'word' && needsBackticks(name)) {
    throw malformed(`no viable alternative at input '${token.text}': this name needs backticks`);
  }
  if (name === '' || Buffer.byteLength(name) > MAX_NAME_BYTES) {
    throw malformed(`A name must have 1 to ${MAX_NAME_BYTES} bytes: '${name}'`);
  }
  return name;
}

export const readHivePath = (reader: Reader): string[] => reader.separated('.', () => readHiveName(reader));

/** Dotted names in OPTIMIZE, VACUUM and ALTER's columns have been measured only bare (https://github.com/fpiped/athena-lab). */
export function readMeasuredPath(reader: Reader): string[] {
  const parts = reader.separated('.', () => ({
    isQuoted: reader.peek()?.kind === 'backticked',
    name: readHiveName(reader),
  }));
  const needless = parts.find(({ isQuoted, name }) => isQuoted && !needsBackticks(name));
  if (needless && parts.length > 1) throw notModelled(`needless backticks around ${needless.name} in a dotted name`);
  return parts.map(({ name }) => name);
}

/** Reads `table` or `database.table`, and gives it in Trino's quoting. */
export function readHiveTable(reader: Reader): string {
  return quotePath(withoutCatalog(readHivePath(reader)));
}

export function withoutCatalog(path: string[]): string[] {
  return path.length === 3 && path[0] === 'awsdatacatalog' ? path.slice(1) : path;
}

// DDL quotes with backticks and refuses "name" (https://github.com/aoyagikouhei/athena-local, docs/caveats.md).
// For the rest see https://docs.aws.amazon.com/athena/latest/ug/tables-databases-columns-names.html.
import { malformed } from '../errors.js';
import type { Reader } from './reader.js';
import { quotePath, unquote } from './tokens.js';

const MAX_NAME_BYTES = 255;

/** The list holds only those reserved words of DDL that are likeliest to be used as names. */
const RESERVED = new Set(
  `all and array as between by case column current database date end exists false from function group in int
  interval is join left like map not null of on or order out partition percent precision primary range right row rows
  select set start table then time timestamp to true union update user values when where window with`.split(/\s+/),
);

export function readHiveName(reader: Reader): string {
  const token = reader.take('word', 'backticked');
  const name = unquote(token).toLowerCase();
  if (token.kind === 'word' && (/^[_\d]/.test(name) || RESERVED.has(name))) {
    throw malformed(`no viable alternative at input '${token.text}': this name needs backticks`);
  }
  if (name === '' || Buffer.byteLength(name) > MAX_NAME_BYTES) {
    throw malformed(`A name must have 1 to ${MAX_NAME_BYTES} bytes: '${name}'`);
  }
  return name;
}

export const readHivePath = (reader: Reader): string[] => reader.separated('.', () => readHiveName(reader));

/** Reads `table` or `database.table`, and gives it in Trino's quoting. */
export function readHiveTable(reader: Reader): string {
  return quotePath(withoutCatalog(readHivePath(reader)));
}

export function withoutCatalog(path: string[]): string[] {
  return path.length === 3 && path[0] === 'awsdatacatalog' ? path.slice(1) : path;
}

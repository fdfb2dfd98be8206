// Iceberg on Athena keeps neither the case of a name nor all of Databricks' types. What was lost cannot be told from a
// value, so these functions warn where it could show.
import { identifier } from '../quote.js';
import { isNtz, typesWithin, type Field, type SqlType } from '../types.js';
import type { Site } from './values.js';

const NARROW = 'readers see an INT, which overflows later and gives wider decimals; write INT';
const NTZ =
  'readers see a TIMESTAMP, which to_json ends with Z; write TIMESTAMP in a cast or in schemaHints, or cast it back where it is read';

export function warnOfLostCase({ warn }: Site, type: SqlType): void {
  const names = typesWithin(type)
    .flatMap((part) => (part.kind === 'row' ? part.fields : []))
    .flatMap(({ name, written }) => (written === undefined ? name : []));
  if (names.length === 0) return;
  const listed = names.slice(0, 3).join(', ') + (names.length > 3 ? ', …' : '');
  warn?.(
    `the names from a table or file (${listed}) are written in lower case, where Databricks keeps their case; spell them out with struct(…) or a cast to STRUCT<…>`,
  );
}

export function warnOfLostType({ warn }: Site, type: SqlType): void {
  if (typesWithin(type).some((part) => part.kind === 'integer' || (part.kind === 'timestamp' && !part.ntz)))
    warn?.('typeof() says int for a stored TINYINT or SMALLINT, and timestamp for a stored TIMESTAMP_NTZ');
}

export function warnOfInferredWidth({ warn }: Site, column: string): void {
  warn?.(
    `${column} is hashed as a BIGINT; if it is inferred from CSV, Databricks may take it for an INT, whose hash differs; cast it to the type that it has there`,
  );
}

/** Checks the columns that a query gives to its dataset. */
export function warnOfWidenedColumns({ warn }: Site, columns: Field[]): void {
  const report = (what: string, effect: string, test: (type: SqlType) => boolean): void => {
    const names = columns.filter(({ type }) => typesWithin(type).some(test)).map(({ name }) => name);
    if (names.length > 0) warn?.(`${what} is not kept in ${names.join(', ')}: ${effect}`);
  };
  report('TINYINT or SMALLINT', NARROW, ({ kind }) => kind === 'tinyint' || kind === 'smallint');
  report('TIMESTAMP_NTZ', NTZ, isNtz);
}

/** Checks those columns of a file read that the query's Athena SQL names. */
export function warnOfWidenedInput({ warn }: Site, columns: Field[], sql: string): void {
  const names = columns
    .filter(({ name, type }) => typesWithin(type).some((part) => 'widened' in part) && sql.includes(identifier(name)))
    .map(({ name }) => name);
  if (names.length > 0)
    warn?.(
      `the files' TINYINT or SMALLINT in ${names.join(', ')} is read as INT, which overflows later and gives wider decimals; write INT in schemaHints`,
    );
}

/** A type follows a name or opens a bracket, which tells it from a column called `short`. */
const LOST_IN_SCHEMA = /(?:[\w`]\s+|[:<]\s*|<\s*\w+\s*,\s*)(tinyint|smallint|byte|short|timestamp_ntz)\b/gi;

/** Checks the text of a `schema` or `schemaHints` option. */
export function warnOfWidenedSchema({ warn }: Site, schema: string): void {
  for (const [, written = ''] of schema.matchAll(LOST_IN_SCHEMA)) {
    const type = written.toUpperCase();
    warn?.(
      type === 'TIMESTAMP_NTZ'
        ? `${type} in a schema is read as TIMESTAMP, so text with a zone is converted to UTC where Databricks gives NULL; write TIMESTAMP, or read a STRING and cast it`
        : `${type} in a schema is read as INT, so a number too large for it is kept where Databricks gives NULL; write INT`,
    );
  }
}

import { chunked } from '../../common/chunked.js';
import { columnAt, pathsIn, type ColumnAtPath } from '../../pipeline/columns/column-paths.js';
import { isNumeric } from '../../sql/coercion.js';
import { identifier, literal, MOST_ARRAY_ITEMS } from '../../sql/quote.js';
import { sameType, typeName, type Field } from '../../sql/types.js';
import type { ErasedColumn } from '../../state/format/erasure.js';
import { DISTINCTIVE_LENGTH } from './values.js';

/** Rescued text is JSON or a record as it came, so a value stands between such marks. */
export const TOKEN = String.raw`[^",;|{}\[\]<>\t\r\n]+`;

/** Writes the conditions that a row holds an erased value. They compare hashes, so no statement shows a value. */
export class ErasedValues {
  /** `hashes` is a relation with a column `hash`. */
  constructor(
    readonly column: ErasedColumn,
    private readonly hashes: string,
  ) {}

  /** Returns a column's values as the text that was hashed, though its type may have changed since. */
  textOf({ sql, type }: ColumnAtPath): string | undefined {
    const erased = this.column.type;
    if (type.kind === 'varchar') return sql;
    if (type.kind === 'varbinary') return `from_utf8(${sql})`;
    if (sameType(type, erased) || (erased.kind === 'varchar' && (isNumeric(type) || type.kind === 'date')))
      return `CAST(${sql} AS varchar)`;
    if (!(isNumeric(type) && isNumeric(erased)) && !(type.kind === 'timestamp' && erased.kind === 'date'))
      return undefined;
    const narrowed = `TRY_CAST(${sql} AS ${typeName(erased)})`;
    return `if(${narrowed} = ${sql}, CAST(${narrowed} AS varchar))`;
  }

  isErased(text: string): string {
    return `coalesce(${this.hashOf(text)} IN (SELECT hash FROM ${this.hashes}), false)`;
  }

  /** Returns a condition for each of these paths that the columns have. */
  atPaths(columns: Field[], paths: string[]): string[] {
    return paths.flatMap((path) => {
      const found = columnAt(columns, path);
      const text = found && this.textOf(found);
      return text === undefined ? [] : [this.isErased(text)];
    });
  }

  /** A row that did not fit its schema may have the value in its rescued text, in place of its column. */
  inRescuedText(columns: Field[], rescueColumns: string[]): string[] {
    const own = columnAt(columns, this.column.path);
    const counts = `length(token) >= ${DISTINCTIVE_LENGTH}${own ? ` OR ${own.sql} IS NULL` : ''}`;
    return columns
      .filter(({ name, type }) => rescueColumns.includes(name) && type.kind === 'varchar')
      .map(({ name }) => {
        const pieces = `regexp_extract_all(replace(${identifier(name)}, '\\"', '"'), ${literal(TOKEN)})`;
        const tokens = `transform(${pieces}, piece -> trim(regexp_replace(piece, '^:', '')))`;
        const hashes = `transform(filter(${tokens}, token -> ${counts}), token -> ${this.hashOf('token')})`;
        return `coalesce(arrays_overlap(${hashes}, (SELECT array_agg(hash) FROM ${this.hashes})), false)`;
      });
  }

  /** An operator remembers its input under the input's names, so a distinctive text is looked for in every column. */
  inRememberedRows(columns: Field[], paths: string[]): string[] {
    const texts = textColumns(columns).map(({ sql }) => sql);
    const array = chunked(texts, MOST_ARRAY_ITEMS).map((some) => `ARRAY[${some.join(', ')}]`);
    const hashes = `transform(filter(${array.join(' || ')}, token -> length(token) >= ${DISTINCTIVE_LENGTH}), token -> ${this.hashOf('token')})`;
    const inAny = `coalesce(arrays_overlap(${hashes}, (SELECT array_agg(hash) FROM ${this.hashes})), false)`;
    return [...this.atPaths(columns, paths), ...(texts.length > 0 ? [inAny] : [])];
  }

  private hashOf(text: string): string {
    return `to_hex(sha256(to_utf8(${literal(this.column.salt)} || ${text})))`;
  }
}

/** Lists the columns of text, and the fields of text in structs. */
export function textColumns(columns: Field[]): (ColumnAtPath & { path: string })[] {
  return columns
    .flatMap((column) => pathsIn([column]).map((path) => ({ ...columnAt([column], path)!, path })))
    .filter(({ type }) => type.kind === 'varchar');
}

export function anyOf(conditions: string[]): string {
  return `(${conditions.join(' OR ') || 'false'})`;
}

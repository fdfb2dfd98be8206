// Results mimic GetQueryResults, as measured in https://github.com/aoyagikouhei/athena-local (docs/api.md and
// docs/dev/measurements/query-results.md).
import type { Column, ColumnType } from './column-type.js';
import { invalidRequest } from './errors.js';
import type { Result } from './trino-session.js';

export const MAX_PAGE_ROWS = 1000;

export function resultPage(result: Result, hasHeader: boolean, maxRows: number, token = '0') {
  if (!/^\d+$/.test(token)) throw invalidRequest(`Malformed nextPageToken ${token}`);
  const { columns, rows, updateCount } = result;
  const start = Number(token);
  const end = start + maxRows;

  // The header counts as a row of the first page. A write has a count and no rows.
  const header = hasHeader && start === 0 ? [columns.map(({ name }) => ({ VarCharValue: name }))] : [];
  const shift = hasHeader ? 1 : 0;
  const values = updateCount === undefined ? rows.slice(Math.max(start - shift, 0), end - shift) : [];
  const page = [...header, ...values.map((row) => columns.map(({ type }, index) => datum(row[index], type)))];

  return {
    ResultSet: { Rows: page.map((Data) => ({ Data })), ResultSetMetadata: { ColumnInfo: columns.map(columnInfo) } },
    UpdateCount: updateCount,
    // A full page has a token even when nothing follows.
    NextToken: page.length === maxRows ? String(end) : undefined,
  };
}

function datum(value: unknown, type: ColumnType): { VarCharValue?: string } {
  return value === null ? {} : { VarCharValue: text(value, type) };
}

/** Nested values print without quotes, so they cannot be parsed back. */
function text(value: unknown, type: ColumnType): string {
  if (value === null) return 'null';
  const child = (index: number) => type.children[index]!;
  switch (type.name) {
    case 'array':
      return `[${(value as unknown[]).map((item) => text(item, child(0).type)).join(', ')}]`;
    case 'map':
      return braces(Object.entries(value as object).map(([key, item]) => `${key}=${text(item, child(1).type)}`));
    case 'row':
      return braces((value as unknown[]).map((item, index) => `${child(index).name}=${text(item, child(index).type)}`));
    case 'varbinary':
      return Buffer.from(String(value), 'base64')
        .toString('hex')
        .replace(/..(?!$)/g, '$& ');
    default:
      return String(value);
  }
}

const braces = (entries: string[]) => `{${entries.join(', ')}}`;

/** Only the base name of a type is reported. */
function columnInfo({ name, type }: Column) {
  const [precision = 0, scale = 0] = type.parameters;
  return {
    CatalogName: 'hive',
    SchemaName: '',
    TableName: '',
    Name: name,
    Label: name,
    Type: type.name === 'real' ? 'float' : type.name,
    Precision: precision,
    Scale: scale,
    Nullable: 'UNKNOWN',
    CaseSensitive: type.name === 'varchar' || type.name === 'char',
  };
}

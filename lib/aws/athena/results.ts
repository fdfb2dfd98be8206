import type { ColumnInfo } from '@aws-sdk/client-athena';
import { queryFromText } from '../../sql/parse/query.js';
import { typeFromText } from '../../sql/parse/type.js';
import { bracketed } from '../../sql/quote.js';
import { decimal, isNested, VARCHAR, type Field, type SqlType } from '../../sql/types.js';
import { floatText, timestampText, type QueryResult, type Value } from '../../sql/values.js';
import type { Athena } from './client.js';

// Athena's API names a nested type only as "array", "map" or "row", and prints its values ambiguously. So the types are
// asked for with typeof, and the values are fetched as JSON arrays of text.

const NESTED = ['array', 'map', 'row'];

export async function describeOnAthena(athena: Athena, sql: string): Promise<Field[]> {
  return fieldsOf(athena, sql, (await athena.select(`SELECT * FROM ${bracketed(sql)} LIMIT 0`)).columns);
}

export async function queryOnAthena(athena: Athena, sql: string, signal?: AbortSignal): Promise<QueryResult> {
  const plain = await athena.select(sql, signal);
  const columns = await fieldsOf(athena, sql, plain.columns);
  const { rows } =
    columns.some(({ type }) => isNested(type)) && plain.rows.length > 0
      ? await athena.select(withNestedAsJson(sql, columns), signal)
      : plain;
  const valueOf = (text: string | null, type: SqlType): Value =>
    canonical(text !== null && isNested(type) ? (JSON.parse(text) as Value) : text, type);
  return { columns, rows: rows.map((row) => columns.map(({ type }, index) => valueOf(row[index] ?? null, type))) };
}

function positional(sql: string, count: number): string {
  return `${bracketed(sql)} AS q(${Array.from({ length: count }, (_, index) => `c${index}`).join(', ')})`;
}

async function fieldsOf(athena: Athena, sql: string, infos: ColumnInfo[]): Promise<Field[]> {
  if (!infos.some(({ Type }) => NESTED.includes(Type!)))
    return infos.map((info) => ({ name: info.Name!, type: scalarType(info) }));
  // The join makes one row to apply typeof to, without reading any.
  const types = infos.map((_, index) => `typeof(c${index})`).join(', ');
  const { rows } = await athena.select(
    `SELECT ${types} FROM (VALUES 1) AS one(n) LEFT JOIN (SELECT * FROM ${positional(sql, infos.length)} LIMIT 0) AS none ON true`,
  );
  const withQuotedDigits = (text: string): string => text.replace(/([(,] ?)(\d[\p{L}\p{N}_]*) (?=[a-z])/gu, '$1"$2" ');
  return infos.map(({ Name }, index) => ({
    name: Name!,
    type: typeFromText(withQuotedDigits(rows[0]![index]!), 'query'),
  }));
}

function scalarType({ Type = '', Precision = 0, Scale = 0 }: ColumnInfo): SqlType {
  if (Type === 'decimal') return decimal(Precision, Scale);
  if (Type === 'float') return { kind: 'real' };
  if (['string', 'ipaddress', 'geometry'].includes(Type)) return VARCHAR;
  const type = typeFromText(Type, 'query');
  // Up to microseconds the precision does not matter: any such timestamp is cast to timestamp(6) to be stored.
  return type.kind === 'timestamp' && Precision > 6 && Precision <= 12 ? { ...type, precision: Precision } : type;
}

function withNestedAsJson(sql: string, columns: Field[]): string {
  const items = columns.map(({ type }, index) =>
    isNested(type) ? `if(c${index} IS NOT NULL, json_format(${asJson(`c${index}`, type, 0)}))` : `c${index}`,
  );
  const { orderBy, limit, offset } = queryFromText(sql);
  if (orderBy.length === 0) return `SELECT ${items.join(', ')} FROM ${positional(sql, columns.length)}`;
  // Athena ignores the ORDER BY of a subquery that has no LIMIT or OFFSET.
  const ordered = limit === undefined && offset === undefined ? `${sql}\nOFFSET 0` : sql;
  return `SELECT ${items.join(', ')} FROM (SELECT *, row_number() OVER () AS n FROM ${positional(ordered, columns.length)}) ORDER BY n`;
}

function asJson(sql: string, type: SqlType, depth: number): string {
  const item = `e${depth}`;
  const each = (list: string, element: SqlType): string =>
    `CAST(transform(${list}, ${item} -> ${asJson(item, element, depth + 1)}) AS json)`;
  switch (type.kind) {
    case 'array':
      return each(sql, type.element);
    case 'map':
      return each(`map_entries(${sql})`, {
        kind: 'row',
        fields: [type.key, type.value].map((part) => ({ name: '', type: part })),
      });
    case 'row': {
      const fields = type.fields.map(
        (field, index) => `ARRAY[${asJson(`${sql}[${index + 1}]`, field.type, depth + 1)}]`,
      );
      // The fields are concatenated one by one, because an ARRAY literal takes only 254 items.
      return `if(${sql} IS NOT NULL, CAST(${fields.join(' || ')} AS json))`;
    }
    case 'varbinary':
      return `CAST(to_hex(${sql}) AS json)`;
    case 'json':
      return `CAST(json_format(${sql}) AS json)`;
    default:
      return `CAST(CAST(${sql} AS varchar) AS json)`;
  }
}

function canonical(value: Value, type: SqlType): Value {
  if (value === null) return null;
  if (Array.isArray(value)) {
    if (type.kind === 'map')
      return (value as Value[][]).map(([key, item]) => [canonical(key!, type.key), canonical(item!, type.value)]);
    return value.map((item, index) =>
      canonical(item, type.kind === 'row' ? type.fields[index]!.type : (type as SqlType & { kind: 'array' }).element),
    );
  }
  if (type.kind === 'real' || type.kind === 'double') return floatText(Number(value), type.kind);
  if (type.kind === 'timestamp') return timestampText(value);
  return type.kind === 'varbinary' ? value.replace(/\s/g, '').toLowerCase() : value;
}

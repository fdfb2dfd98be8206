import { SqlError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import {
  arrayOf,
  decimal,
  MAX_DECIMAL_DIGITS,
  TIMESTAMP_NTZ,
  type Column,
  type Field,
  type SqlType,
} from '../types.js';
import { Cursor } from './cursor.js';
import { expectBinaryCollation } from './databricks/collation.js';

/** Queries spell types as Trino does. Declarations also take the Hive spellings of DLT and Athena's DDL. */
export type TypeSpelling = 'query' | 'declaration';

const PLAIN = [
  'boolean',
  'tinyint',
  'smallint',
  'integer',
  'bigint',
  'real',
  'double',
  'varbinary',
  'date',
  'json',
  'uuid',
  'unknown',
] as const;
const PARAMETERISED = ['decimal', 'varchar', 'char', 'timestamp', 'time', 'interval', 'array', 'map', 'row'];
const HIVE_SPELLINGS = new Map(
  Object.entries({
    string: 'varchar',
    long: 'bigint',
    short: 'smallint',
    byte: 'tinyint',
    float: 'real',
    binary: 'varbinary',
    struct: 'row',
    timestamp_ntz: 'timestamp',
    timestamp_ltz: 'timestamp',
    numeric: 'decimal',
    dec: 'decimal',
  }),
);

export function parseType(cursor: Cursor, spelling: TypeSpelling): SqlType {
  if (cursor.peek().kind !== 'word') cursor.fail('a type');
  const { value, start } = cursor.looseName();
  if (cursor.databricks && ['variant', 'interval', 'time'].includes(value))
    throw new SqlError(
      `the type ${value.toUpperCase()} is not supported${value === 'variant' ? '; keep the JSON as a STRING' : ''}`,
      start,
    );
  if (cursor.databricks && value === 'timestamp_ntz') return TIMESTAMP_NTZ;
  const trinoName = HIVE_SPELLINGS.get(value);
  if (trinoName && spelling === 'query') {
    throw new SqlError(`Athena's queries have no type ${value}; write ${trinoName}`, start);
  }
  const kind = trinoName ?? (value === 'int' ? 'integer' : value);
  const inner = (): SqlType => parseType(cursor, spelling);
  switch (kind) {
    case 'decimal': {
      const [precision = spelling === 'query' ? MAX_DECIMAL_DIGITS : 10, scale = 0] = parameters(cursor);
      if (precision >= 1 && precision <= MAX_DECIMAL_DIGITS && scale <= precision) return decimal(precision, scale);
      throw new SqlError(
        `decimal(${precision},${scale}) needs 1 to ${MAX_DECIMAL_DIGITS} digits, and a scale no greater than its precision`,
        start,
      );
    }
    case 'varchar':
    case 'char': {
      const [length] = parameters(cursor);
      if (cursor.databricks && cursor.take('COLLATE')) expectBinaryCollation(cursor);
      return length === undefined ? { kind } : { kind, length };
    }
    case 'timestamp':
    case 'time': {
      const [precision = spelling === 'query' ? 3 : 6] = parameters(cursor);
      const zoned = cursor.takeOneOf('WITH TIME ZONE', 'WITHOUT TIME ZONE') === 'WITH TIME ZONE';
      return zoned ? { kind, precision, zoned } : { kind, precision };
    }
    case 'interval':
      return {
        kind,
        unit: cursor.expectOneOf('YEAR TO MONTH', 'DAY TO SECOND') === 'YEAR TO MONTH' ? 'month' : 'second',
      };
    case 'array':
      return arrayOf(enclosed(cursor, inner));
    case 'map':
      return enclosed(cursor, () => {
        const key = inner();
        cursor.expect(',');
        return { kind, key, value: inner() };
      });
    case 'row':
      return { kind, fields: enclosed(cursor, () => parseFields(cursor, spelling)) };
  }
  if (kind === 'double') cursor.take('PRECISION');
  const plain = PLAIN.find((name) => name === kind);
  if (plain) return { kind: plain };
  const known = [...PLAIN, ...PARAMETERISED, ...(spelling === 'query' ? [] : HIVE_SPELLINGS.keys())];
  throw new SqlError(`there is no type "${value}"${suggest(value, known)}`, start);
}

function parameters(cursor: Cursor): number[] {
  return cursor.sees('(') ? cursor.bracketedList(() => Number(cursor.wholeNumber())) : [];
}

function enclosed<Result>(cursor: Cursor, content: () => Result): Result {
  const closer = cursor.expectOneOf('(', '<') === '(' ? ')' : '>';
  const result = content();
  cursor.expect(closer);
  return result;
}

export function parseFields(cursor: Cursor, spelling: TypeSpelling): Field[] {
  const names = new Set<string>();
  return cursor.list(() => {
    const { start } = cursor.peek();
    const field = parseField(cursor, spelling);
    if (names.has(field.name)) throw new SqlError(`two fields are named "${field.name}"; rename or remove one`, start);
    if (field.name) names.add(field.name);
    return field;
  });
}

function parseField(cursor: Cursor, spelling: TypeSpelling): Field {
  const anonymous =
    ['(', ',', ')'].some((symbol) => cursor.sees(symbol, 1)) ||
    cursor.sees('INTERVAL DAY') ||
    cursor.sees('INTERVAL YEAR');
  const name = anonymous ? undefined : cursor.looseName();
  cursor.take(':');
  const field = { name: name?.value ?? '', type: parseType(cursor, spelling) };
  if (!cursor.databricks) return field;
  cursor.take('NOT NULL');
  if (cursor.take('COMMENT')) cursor.string();
  return { ...field, written: name?.written };
}

export function typeFromText(text: string, spelling: TypeSpelling): SqlType {
  const cursor = new Cursor(text);
  const type = parseType(cursor, spelling);
  cursor.expectEnd();
  return type;
}

/** Reads a schema such as `id BIGINT, tags ARRAY<STRING>`. */
export function columnsFromText(text: string): Column[] {
  return schemaItems(text, (cursor) => {
    const name = cursor.looseName().value;
    cursor.take(':');
    return { name, type: parseType(cursor, 'declaration') };
  });
}

/** Parses the items of a schema's text, which may be written as one STRUCT, as Spark prints it. */
export function schemaItems<Item>(text: string, parseItem: (cursor: Cursor) => Item): Item[] {
  const cursor = new Cursor(text);
  const list = (): Item[] => cursor.list(() => parseItem(cursor));
  const items = cursor.sees('STRUCT <') && cursor.take('STRUCT') ? enclosed(cursor, list) : list();
  cursor.expectEnd();
  return items;
}

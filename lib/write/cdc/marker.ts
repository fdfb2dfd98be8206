// Debezium spells its marker for an unchanged value to suit each column's type.
import { createHash } from 'node:crypto';
import { isNumeric } from '../../sql/coercion.js';
import { identifier, literal } from '../../sql/quote.js';
import type { Field, SqlType } from '../../sql/types.js';

const TEXTS = '"__marker_texts"';
/** The marker of a point has both coordinates at this value. */
const FAR_OFF = -99_999_999;
/** The markers of a geometry and of a geography are these points, in well-known binary. */
const MARKER_SHAPES = [
  '0101000020E6100000000000FC83D797C1000000FC83D797C1',
  '0101000020E61000000C21E7FDFF7F66401842CEFBFF7F5640',
].map((hex) => Buffer.from(hex, 'hex').toString('base64'));

/** Returns a query of `table` with a flag for each column that can hold the marker, and the flags by column. */
export function withMarkerFlags(
  table: string,
  columns: Field[],
  marker: string,
): { sql: string; flags: Map<string, string> } {
  const flagged = columns.flatMap(({ name, type }, index) => {
    const condition = isMarker(`h.${identifier(name)}`, type, marker);
    return condition ? [{ name, condition, flag: `"__marked_${index}"` }] : [];
  });
  const items = ['h.*', ...flagged.map(({ condition, flag }) => `(${condition}) AS ${flag}`)];
  // The texts are written once, or a wide table's statement would be too long for Athena.
  const texts = `SELECT ARRAY[${literal([...textForms(marker), ...jsonForms(marker)])}] AS ${TEXTS}`;
  return {
    sql: `(SELECT ${items.join(', ')} FROM ${table} AS h CROSS JOIN (${texts}))`,
    flags: new Map(flagged.map(({ name, flag }) => [name, flag])),
  };
}

/** Returns the condition that a value is the marker, or undefined if the type has no form of it. */
function isMarker(sql: string, type: SqlType, marker: string): string | undefined {
  switch (type.kind) {
    case 'varchar':
      return `contains(${TEXTS}, ${sql})`;
    case 'varbinary':
      return `${sql} = to_utf8(${literal(marker)})`;
    case 'map':
      return type.key.kind === 'varchar' ? `contains(map_keys(${sql}), ${literal(marker)})` : undefined;
    case 'row':
      return isMarkerStruct(sql, type.fields, marker);
    case 'array':
      return isMarkerArray(sql, type.element, marker);
    default:
      return undefined;
  }
}

function isMarkerStruct(sql: string, fields: Field[], marker: string): string | undefined {
  const kindOf = (field: string): string | undefined => fields.find(({ name }) => name === field)?.type.kind;
  // With no schema, an hstore is inferred as a struct, and the marker's key becomes one of its fields.
  if (kindOf(marker)) return `${sql}.${identifier(marker)} IS NOT NULL`;
  const wkb = { varchar: `${sql}.wkb`, varbinary: `to_base64(${sql}.wkb)` }[kindOf('wkb') ?? ''];
  if (!wkb) return undefined;
  const isPoint = ['x', 'y'].every((axis) => kindOf(axis) === 'double' || kindOf(axis) === 'bigint');
  return isPoint ? `${sql}.x = ${FAR_OFF} AND ${sql}.y = ${FAR_OFF}` : `${wkb} IN (${literal(MARKER_SHAPES)})`;
}

function isMarkerArray(sql: string, element: SqlType, marker: string): string | undefined {
  const bytes = `ARRAY[${Buffer.from(marker).join(', ')}]`;
  if (isNumeric(element)) return `transform(${sql}, n -> CAST(n AS double)) = CAST(${bytes} AS array(double))`;
  if (element.kind === 'date') return `transform(${sql}, d -> date_diff('day', DATE '1970-01-01', d)) = ${bytes}`;
  if (element.kind === 'timestamp') {
    const times = [...Buffer.from(marker)].map(
      (byte) => `TIMESTAMP '1970-01-01 00:00:00.${String(byte).padStart(6, '0')}'`,
    );
    return `${sql} = ARRAY[${times.join(', ')}]`;
  }
  const first = `element_at(${sql}, 1)`;
  const only =
    element.kind === 'varchar' ? `${first} IN (${literal(elementForms(marker))})` : isMarker(first, element, marker);
  return only && `cardinality(${sql}) = 1 AND ${only}`;
}

/** Bytes come in base64 or in hex. */
function textForms(marker: string): string[] {
  return [marker, Buffer.from(marker).toString('base64'), Buffer.from(marker).toString('hex')];
}

/** An array of UUIDs holds the version 3 UUID of the marker. */
function elementForms(marker: string): string[] {
  const hash = createHash('md5').update(marker).digest();
  hash[6] = (hash[6]! & 0x0f) | 0x30;
  hash[8] = (hash[8]! & 0x3f) | 0x80;
  return [...textForms(marker), hash.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')];
}

/** A column of text holds a map or an array as JSON. */
function jsonForms(marker: string): string[] {
  const arrays = [...elementForms(marker).map((form) => [form]), [...Buffer.from(marker)]];
  return [{ [marker]: marker }, ...arrays].map((value) => JSON.stringify(value));
}

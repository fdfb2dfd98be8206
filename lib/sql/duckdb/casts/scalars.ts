import { isFloating, isInteger, isNumeric } from '../../coercion.js';
import type { SqlType } from '../../types.js';
import { bind } from '../binding.js';
import type { Typed } from '../values.js';
import { decimalText, floatCastText, narrowedNumber, numberFromText, widenedNumber } from './numbers.js';
import {
  convertedTemporal,
  dateFromText,
  intervalText,
  isTemporal,
  temporalText,
  timeFromText,
  timestampFromText,
} from './temporal.js';

/** A cast that always succeeds is plain SQL. One that can fail is a function, whose SQL gives NULL for a failure. */
export type Conversion = string | ((input: string) => string);

const UUID = '[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}';

export function scalarConversion(value: Typed, to: SqlType): Conversion | undefined {
  const { sql, type: from } = value;
  if (from.kind === 'varchar') return fromText(sql, to);
  if (to.kind === 'varchar') {
    const text = asText(value);
    if (text === undefined || to.length === undefined) return text;
    return (input) =>
      bind([asText({ sql: input, type: from })!], (all) => `CASE WHEN length(${all}) <= ${to.length} THEN ${all} END`);
  }
  if (isNumeric(from) && isNumeric(to)) {
    return widenedNumber(value, to) ?? ((input) => narrowedNumber({ sql: input, type: from }, to));
  }
  if (from.kind === 'boolean' && isNumeric(to)) return `CAST(${sql} AS INTEGER)`;
  if (isNumeric(from) && to.kind === 'boolean') return `${sql} <> 0`;
  if (from.kind === 'uuid' && to.kind === 'varbinary') return `unhex(replace(CAST(${sql} AS VARCHAR), '-', ''))`;
  return isTemporal(from) ? convertedTemporal(value, to) : undefined;
}

function fromText(sql: string, to: SqlType): Conversion | undefined {
  switch (to.kind) {
    case 'varchar':
      return to.length === undefined ? sql : `left(${sql}, ${to.length})`;
    case 'varbinary':
      return `encode(${sql})`;
    case 'boolean':
      return (text) =>
        `CASE WHEN lower(${text}) IN ('true', 't', '1') THEN TRUE WHEN lower(${text}) IN ('false', 'f', '0') THEN FALSE END`;
    case 'date':
      return dateFromText;
    case 'timestamp':
      return (text) => timestampFromText(text, to);
    case 'time':
      return (text) => timeFromText(text, to.precision);
    case 'uuid':
      return (text) => `CASE WHEN regexp_full_match(${text}, '${UUID}') THEN TRY_CAST(${text} AS UUID) END`;
    default:
      return isNumeric(to) ? (text) => numberFromText(text, to) : undefined;
  }
}

/** Casts a value to varchar, if Athena has that cast for the type. */
export function asText(value: Typed): string | undefined {
  const { sql, type } = value;
  if (type.kind === 'decimal') return decimalText(sql, type);
  if (type.kind === 'interval') return intervalText(sql, type);
  if (isFloating(type)) return floatCastText(value);
  if (isTemporal(type)) return temporalText(value);
  const asDuckDbWrites = isInteger(type) || ['unknown', 'varchar', 'boolean', 'uuid'].includes(type.kind);
  return asDuckDbWrites ? `CAST(${sql} AS VARCHAR)` : undefined;
}

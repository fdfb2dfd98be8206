import type { SqlType } from '../../../../sql/types.js';
import type { Json, JsonObject } from '../../../values/json-values.js';
import type { FileSource } from '../../definition/source.js';
import { columnName, type DataColumn } from '../reader.js';
import { dateText, PER_SECOND, timestampText } from '../records/encodings.js';
import { whenBytes, whenCount } from './connect-schema.js';
import { isMarkerList } from './unchanged.js';

const UNITS = { ...PER_SECOND, seconds: 1n };

/** With no envelope, the type that the user gave a column says how its values are encoded. */
export function hintDecoding(columns: DataColumn[], source: FileSource): (row: JsonObject) => JsonObject {
  const decoders = new Map(
    columns.flatMap(({ name, type }) => {
      const decode = decoderFor(type, source);
      return decode ? [[name, decode]] : [];
    }),
  );
  return (row) =>
    decoders.size === 0
      ? row
      : Object.fromEntries(
          Object.entries(row).map(([key, value]) => [key, decoders.get(columnName(key, source))?.(value) ?? value]),
        );
}

function decoderFor(type: SqlType, source: FileSource): ((value: Json) => Json) | undefined {
  const { decimalHandling, timestampUnit } = source;
  if (type.kind === 'array') {
    const decode = decoderFor(type.element, source);
    return decode && ((value) => (Array.isArray(value) && !isMarkerList(value) ? value.map(decode) : value));
  }
  if (type.kind === 'date') return whenCount(dateText);
  // Debezium counts in milliseconds or less, so a count must not be taken for seconds as it is in other JSON.
  if (type.kind === 'timestamp')
    return whenCount((count) =>
      timestampUnit ? timestampText(count, UNITS[timestampUnit]) : `${count} (in which unit? give timestampUnit)`,
    );
  if (type.kind !== 'decimal' || decimalHandling === 'string') return undefined;
  const decode = whenBytes(type.scale);
  // Four digits are also three bytes in base64. Marked so, the value fits no column, and the message shows why.
  return (value) =>
    !decimalHandling && typeof value === 'string' && /^(\d{4})+$/.test(value)
      ? `${value} (text or base64? give decimalHandling)`
      : decode(value);
}

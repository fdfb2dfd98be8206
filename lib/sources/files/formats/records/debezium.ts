import { LosslessNumber } from 'lossless-json';
import { TIMESTAMP } from '../../../../sql/types.js';
import { FEED_COLUMNS } from '../../../change-formats.js';
import { guessOf, isObject, jsonText, type Json, type JsonObject } from '../../../values/json-values.js';
import type { FileSource } from '../../definition/source.js';
import { columnName, type DataColumn } from '../reader.js';
import { rowDecoding, whenBytes, whenCount, type ConnectSchema } from './debezium-schema.js';
import { dateText, PER_SECOND, timestampText } from './encodings.js';
import { jsonValues } from './json-scanner.js';
import type { RecordFormat, Records } from './reader.js';

const { operation, position, time } = FEED_COLUMNS;
const FEED_FIELDS: Records['fields'] = [
  { name: operation, guess: 'text' },
  { name: position, guess: 'text' },
  { name: time, guess: { type: TIMESTAMP } },
];

/** These fields of `source` order the changes of each connector: Postgres, MySQL, SQL Server, Oracle. */
const LOG_POSITIONS = [
  ['lsn'],
  ['file', 'pos', 'row'],
  ['commit_lsn', 'change_lsn', 'event_serial_no'],
  ['commit_scn', 'scn', 'rs_id', 'ssn'],
  ['scn', 'rs_id', 'ssn'],
];

/** Reads each Debezium change event as the row that it leaves (or, for a delete, removes), with three more columns. */
export const debezium: RecordFormat = {
  readsText: true,
  typed: true,

  async *records(file, { source }, columns) {
    const byHints = hintDecoding(columns, source);
    for await (const values of jsonValues(file, () => {})) {
      for (const found of values) {
        const records = 'text' in found ? { records: [found.text], fields: [] } : changeOf(found.value, byHints);
        if (records) yield records;
      }
    }
  },
};

/** Returns undefined for an event that changes no row: the tombstone after a delete, a heartbeat or a message. */
function changeOf(value: Json, byHints: (row: JsonObject) => JsonObject): Records | undefined {
  const enveloped = isObject(value) && 'payload' in value;
  const event = enveloped ? value.payload! : value;
  const broken = (why: string): Records => ({ records: [`${why}: ${jsonText(event)}`], fields: [] });
  if (event === null || (isObject(event) && (event.op === 'm' || Object.keys(event).join() === 'ts_ms')))
    return undefined;
  if (!isObject(event) || typeof event.op !== 'string' || !isObject(event.source))
    return broken('not a Debezium change event');
  const image = event.op === 't' ? {} : event.op === 'd' ? event.before : event.after;
  if (!isObject(image))
    return broken("a change without its row, so without its key; check the table's REPLICA IDENTITY");

  const schema = enveloped
    ? (value.schema as unknown as ConnectSchema | null)?.fields?.find(({ field }) => field === 'after')
    : undefined;
  const decoding = schema && rowDecoding(schema);
  const milliseconds =
    [event.source.ts_ms, event.ts_ms].find((count) => count instanceof LosslessNumber && count.value !== '0') ?? null;
  const feed = {
    [operation]: event.op,
    [position]: logPosition(event, event.source),
    [time]: whenCount((count) => timestampText(count, PER_SECOND.milliseconds))(milliseconds),
  };
  const fields = decoding?.fields ?? Object.entries(image).map(([name, cell]) => ({ name, guess: guessOf(cell) }));
  return { records: [{ ...(decoding?.decode ?? byHints)(image), ...feed }], fields: [...fields, ...FEED_FIELDS!] };
}

/** Returns text that sorts as the log does. A row of a snapshot comes before a change at the same place. */
function logPosition(event: JsonObject, source: JsonObject): string | null {
  const padded = (part: Json | undefined): string =>
    (typeof part === 'string' ? part : part ? jsonText(part) : '').replace(/(?<=^|\.)\d+$/, (digits) =>
      digits.padStart(20, '0'),
    );
  const parts = LOG_POSITIONS.find(([first]) => (source[first!] ?? null) !== null)?.map((name) => source[name]);
  // An incremental snapshot of Postgres has only the position at which the stream stood.
  const streamAt = typeof source.sequence === 'string' ? /(\d+)\D*$/.exec(source.sequence)?.[1] : undefined;
  const known = LOG_POSITIONS.some(([first]) => first! in source);
  const place =
    parts ?? (streamAt === undefined ? (known ? undefined : [source.ts_ms, source.ord, event.ts_ms]) : [streamAt]);
  const snapshot = event.op === 'r' || (source.snapshot ?? 'false') !== 'false';
  return place ? [...place.map(padded), snapshot && source.snapshot !== false ? 0 : 1].join('/') : null;
}

/** With no envelope, the type that the user gave a column says how its values are encoded. */
function hintDecoding(columns: DataColumn[], source: FileSource): (row: JsonObject) => JsonObject {
  const { decimalHandling, timestampUnit } = source;
  const decoders = new Map(
    columns.flatMap(({ name, type }): [string, (value: Json) => Json][] => {
      if (type.kind === 'date') return [[name, whenCount(dateText)]];
      if (type.kind === 'timestamp' && timestampUnit)
        return [[name, whenCount((count) => timestampText(count, PER_SECOND[timestampUnit]))]];
      if (type.kind !== 'decimal' || decimalHandling === 'string') return [];
      // Four digits are also three bytes in base64. Marked so, the value fits no column, and the message shows why.
      const doubtful = (value: Json): value is string =>
        !decimalHandling && typeof value === 'string' && /^(\d{4})+$/.test(value);
      return [
        [
          name,
          (value) =>
            doubtful(value) ? `${value} (text or base64? give decimalHandling)` : whenBytes(type.scale)(value),
        ],
      ];
    }),
  );
  return (row) =>
    decoders.size === 0
      ? row
      : Object.fromEntries(
          Object.entries(row).map(([key, value]) => [key, decoders.get(columnName(key, source))?.(value) ?? value]),
        );
}

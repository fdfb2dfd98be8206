import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { openDuckDb } from '../../../common/open-duckdb.js';
import { duckType } from '../../../sql/duckdb/values.js';
import { identifier, literal } from '../../../sql/quote.js';
import { mapScalars, VARCHAR } from '../../../sql/types.js';
import type { OffsetRange } from '../../../state/format/sources.js';
import { stagedFields } from '../../staging.js';
import type { Message, MessageLog } from '../client/message-log.js';
import { kafkaColumns } from '../definition/columns.js';
import type { KafkaSource } from '../definition/source.js';
import { deletedUnread, reportLoss } from '../planner/ranges.js';
import { partitionName } from '../tasks.js';
import { valueParser } from './json-value.js';

const LONGEST_ROW_BYTES = 64 * 1024 * 1024;
const LAST_TIME = Date.parse('9999-12-31T23:59:59.999Z');

/** Bytes reach DuckDB as base64. */
const DECODED: Record<string, string> = {
  key: 'from_base64(key)',
  value: 'from_base64(value)',
  headers: `list_transform(headers, lambda h: {'key': h.key, 'value': from_base64(h.value)})`,
};

/** Writes the ranges' messages as a Parquet file in `folder`, and returns its path and their earliest time. */
export async function writeMessages(
  log: MessageLog,
  { source, ranges }: { source: KafkaSource; ranges: OffsetRange[] },
  folder: string,
  warn: (message: string) => void,
): Promise<{ parquet: string; oldest?: string }> {
  const [rows, parquet] = [join(folder, 'rows.json'), join(folder, 'output.parquet')];
  await pipeline(jsonRows(log, source, ranges, warn), createWriteStream(rows));

  const columns = stagedFields(kafkaColumns(source));
  const read = columns.map(({ name, type }) => {
    const asText = mapScalars(type, (scalar) => (scalar.kind === 'varbinary' ? VARCHAR : scalar));
    return `${literal(name)}: ${literal(duckType(asText))}`;
  });
  const written = columns.map(
    ({ name, type }) => `CAST(${DECODED[name] ?? identifier(name)} AS ${duckType(type)}) AS ${identifier(name)}`,
  );
  const instance = await openDuckDb(':memory:', { temp_directory: join(folder, 'spill'), threads: '2' });
  const connection = await instance.connect();
  try {
    await connection.run(`SET preserve_insertion_order = false;
      COPY (SELECT ${written.join(', ')} FROM read_json(${literal(rows)}, format = 'newline_delimited',
        maximum_object_size = ${LONGEST_ROW_BYTES}, columns = {${read.join(', ')}}, hive_partitioning = false))
      TO ${literal(parquet)} (FORMAT parquet, ROW_GROUP_SIZE_BYTES '64MB')`);
    const [[oldest] = []] = (
      await connection.runAndReadAll(`SELECT min(timestamp) FROM read_parquet(${literal(parquet)})`)
    ).getRows();
    return { parquet, oldest: oldest ? `${String(oldest).replace(' ', 'T')}Z` : undefined };
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

async function* jsonRows(
  log: MessageLog,
  source: KafkaSource,
  ranges: OffsetRange[],
  warn: (message: string) => void,
): AsyncIterable<string> {
  const parse = source.valueSchema && valueParser(source.valueSchema);
  for (const range of ranges) {
    const [rescues, farOff]: [number[], number[]] = [[], []];
    const row = ({ key, value, offset, timestamp, timestampType, headers }: Message): object => {
      const { parsed, rescued } = parse?.(value) ?? {};
      if (rescued) rescues.push(offset);
      if (timestamp > LAST_TIME) farOff.push(offset);
      return {
        key: key?.toString('base64'),
        value: value?.toString('base64'),
        topic: range.topic,
        partition: range.partition,
        offset,
        timestamp: timeText(timestamp),
        timestamptype: timestampType,
        headers:
          source.includeHeaders && headers.length > 0
            ? headers.map((header) => ({ key: header.key, value: header.value?.toString('base64') }))
            : undefined,
        parsed,
        _rescued_data: rescued,
      };
    };
    for await (const messages of log.read(range, (lost) => reportLoss(source, deletedUnread(lost), warn)))
      yield messages.map((message) => `${JSON.stringify(row(message))}\n`).join('');

    const tell = (offsets: number[], what: string): void => {
      if (offsets.length > 0)
        warn(`${partitionName(range)}: ${what} in ${offsets.length} of the messages, first at offset ${offsets[0]}`);
    };
    tell(rescues, 'what does not fit valueSchema is kept in _rescued_data');
    tell(farOff, 'a timestamp past the year 9999 became NULL');
  }
}

function timeText(time: number): string | undefined {
  return time < 0 || time > LAST_TIME ? undefined : new Date(time).toISOString().slice(0, -1).replace('T', ' ');
}

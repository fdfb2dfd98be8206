import { isUtf8 } from 'node:buffer';
import { UserError } from '../../../common/errors.js';
import type { OffsetRange } from '../../../state/format/sources.js';
import { RowEnds } from '../../row-files.js';
import { ByteWriter } from '../../values/json/byte-writer.js';
import { LIST_LIMIT, listCounter, MOST_LIST_VALUES, type ListCounter } from '../../values/json/list-values.js';
import { CLOSE_ARRAY, CLOSE_OBJECT, COMMA, OPEN_OBJECT } from '../../values/json/tokens.js';
import { Label, writeBase64, writeInteger, writeText, writeTimestamp } from '../../values/scalar-writing.js';
import { cutFractionWarning } from '../../values/spellings.js';
import { LARGEST_MESSAGE, MESSAGE_LIMIT, type Message, type MessageLog } from '../client/message-log.js';
import type { KafkaSource } from '../definition/source.js';
import { deletedUnread, reportLoss } from '../planner/ranges.js';
import { partitionName } from '../tasks.js';
import { valueWriter, type ValueWriter } from './json-value.js';

const LAST_TIME = Date.parse('9999-12-31T23:59:59.999Z');
const CHUNK_BYTES = 512 * 1024;
const LONGEST_TEXT = 1024 * 1024;

/** A row has the columns under these short keys, since every byte is written and parsed again. */
export const ROW_KEYS: Record<string, string> = {
  key: 'k',
  value: 'v',
  topic: 'r',
  partition: 'p',
  offset: 'o',
  timestamp: 't',
  timestamptype: 'y',
  headers: 'h',
  parsed: 'j',
  _rescued_data: 'x',
};

/** A value that looks like JSON stands under this key instead, as text. */
export const TEXT_KEY = 's';

/** Counts the messages of a range that one warning is about. */
interface Tally {
  count: number;
  first?: number;
}

/** Writes messages as lines of JSON for DuckDB. */
export class RowWriter {
  /** This is the earliest time among the messages so far. */
  oldest = Infinity;
  private readonly out = new ByteWriter();
  private readonly ends = new RowEnds(this.out);
  private readonly writeValue: ValueWriter | undefined;
  private readonly countListValues: ListCounter;
  private rescued: Tally = { count: 0 };
  private overLimit: Tally = { count: 0 };
  private farOff: Tally = { count: 0 };
  private cutsFractions = false;

  constructor(
    private readonly source: KafkaSource,
    private readonly warn: (message: string) => void,
  ) {
    const onCutFraction = (): void => void (this.cutsFractions = true);
    this.writeValue = source.valueSchema && valueWriter(source.valueSchema, { onCutFraction }, this.out);
    this.countListValues = listCounter(source.valueSchema ?? []);
  }

  /** Yields the rows of a range. */
  async *rowsOf(log: MessageLog, range: OffsetRange): AsyncIterable<Buffer> {
    const { out, source, warn } = this;
    const opening = new Label(`{"r":${JSON.stringify(range.topic)},"p":${range.partition},"o":`);
    [this.rescued, this.overLimit, this.farOff, this.cutsFractions] = [{ count: 0 }, { count: 0 }, { count: 0 }, false];
    for await (const messages of log.read(range, (lost) => reportLoss(source, deletedUnread(lost), warn))) {
      for (let next = 0; next < messages.length;) {
        next = this.writeSome(messages, next, opening, range);
        if (out.length >= CHUNK_BYTES) yield out.take();
      }
    }
    yield out.take();

    const tell = ({ count, first }: Tally, what: string): void => {
      if (count > 0) warn(`${partitionName(range)}: ${what} in ${count} of the messages, first at offset ${first}`);
    };
    tell(this.rescued, 'what does not fit valueSchema is kept in _rescued_data');
    tell(this.overLimit, `the value is kept in _rescued_data, since it is over ${LIST_LIMIT},`);
    tell(this.farOff, 'a timestamp past the year 9999 became NULL');
    if (this.cutsFractions) warn(cutFractionWarning(`topic ${range.topic}`));
  }

  private writeSome(messages: Message[], from: number, opening: Label, range: OffsetRange): number {
    const { out } = this;
    let next = from;
    while (next < messages.length && out.length < CHUNK_BYTES) {
      const message = messages[next++]!;
      if (bytesIn(message) > LARGEST_MESSAGE) {
        throw new UserError(
          `the message at offset ${message.offset} of ${partitionName(range)} is over ${MESSAGE_LIMIT}; start after it with startingOffsets and a full refresh`,
        );
      }
      opening.writeTo(out);
      this.write(message);
    }
    return next;
  }

  private write({ key, value, offset, timestamp, timestampType, headers }: Message): void {
    const { out } = this;
    writeInteger(out, offset);
    out.ascii(timestampType ? ',"y":1' : ',"y":0');
    if (key !== null) {
      out.ascii(',"k":');
      writeBase64(out, key);
    }
    const isText = value !== null && isUtf8(value);
    // DuckDB takes text quicker than base64. Escapes could make a long value six times as long.
    const asText = isText && value.length < LONGEST_TEXT && value[0] === OPEN_OBJECT;
    out.ascii(asText ? ',"s":' : ',"v":');
    if (asText) writeText(out, value, 0, value.length);
    else writeBase64(out, value);
    if (timestamp > LAST_TIME) {
      note(this.farOff, offset);
    } else if (timestamp >= 0) {
      out.ascii(',"t":');
      const seconds = Math.floor(timestamp / 1000);
      writeTimestamp(out, seconds, timestamp - seconds * 1000, 3);
      this.oldest = Math.min(this.oldest, timestamp);
    }
    if (this.source.includeHeaders && headers.length > 0) this.writeHeaders(headers);
    const listValues = this.writeValue ? this.writeParsed(this.writeValue, value, isText, offset) : 0;
    out.byte(CLOSE_OBJECT);
    this.ends.write(listValues);
  }

  /** Returns the count of values in its lists. A message cannot be skipped, so one past the limit is rescued. */
  private writeParsed(writeValue: ValueWriter, value: Buffer | null, isText: boolean, offset: number): number {
    const { out } = this;
    out.ascii(',"j":');
    const start = out.length;
    let rescued = writeValue(value, isText);
    const listValues = this.countListValues(out.bytes, start, out.length);
    const isOverLimit = listValues > MOST_LIST_VALUES;
    if (isOverLimit) {
      out.length = start;
      out.ascii('null');
      rescued = JSON.stringify({ _corrupt_record: String(value) });
    }
    if (rescued !== undefined) {
      note(isOverLimit ? this.overLimit : this.rescued, offset);
      out.text(`,"x":${JSON.stringify(rescued)}`);
    }
    return isOverLimit ? 0 : listValues;
  }

  private writeHeaders(headers: Message['headers']): void {
    const { out } = this;
    out.ascii(',"h":[');
    for (const { key, value } of headers) {
      const name = Buffer.from(key);
      out.ascii('{"key":');
      writeText(out, name, 0, name.length);
      out.ascii(',"value":');
      writeBase64(out, value);
      out.byte(CLOSE_OBJECT);
      out.byte(COMMA);
    }
    out.close(CLOSE_ARRAY);
  }
}

function note(tally: Tally, offset: number): void {
  tally.count++;
  tally.first ??= offset;
}

function bytesIn({ key, value, headers }: Message): number {
  let bytes = (key?.length ?? 0) + (value?.length ?? 0);
  for (const header of headers) bytes += header.key.length + (header.value?.length ?? 0);
  return bytes;
}

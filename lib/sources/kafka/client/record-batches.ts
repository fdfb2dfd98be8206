import { UserError } from '../../../common/errors.js';
import { BLOCK_LIMIT, BlockTooLarge } from '../../values/block-codecs.js';
import { VarintReader, Damaged } from '../../values/varint-reader.js';
import { crc32c } from '../../values/crc32c.js';
import { decompress } from './codecs.js';
import type { Message } from './message-log.js';

// https://kafka.apache.org/documentation/#recordbatch. kafkajs's own reading of it hides the batches that compaction
// has emptied, so that a reader cannot get past them; takes a message with the key 0 for the end of an aborted
// transaction; and loses the order of headers.

export interface AbortedTransaction {
  producerId: bigint;
  firstOffset: number;
}

/** A batch's header has its fields at these byte offsets. */
const AT = {
  length: 8,
  afterLength: 12,
  magic: 16,
  checksum: 17,
  attributes: 21,
  lastOffsetDelta: 23,
  firstTimestamp: 27,
  maxTimestamp: 35,
  producerId: 43,
  count: 57,
  records: 61,
};
const ATTRIBUTE = { codec: 0x07, brokerTime: 0x08, transactional: 0x10, control: 0x20 };

/** A batch may hold millions of small messages, which take far more memory as objects. */
const MESSAGES_AT_ONCE = 10_000;

/**
 * Yields the committed messages in a fetch's answer, some at a time, with the offset to go on from. `partition` names
 * their partition in a refusal.
 */
export async function* committedBatches(
  bytes: Buffer,
  aborted: AbortedTransaction[],
  partition: string,
): AsyncIterable<{ messages: Message[]; next: number }> {
  const ahead = aborted.toSorted((a, b) => a.firstOffset - b.firstOffset);
  const aborting = new Set<bigint>();
  for (const batch of wholeBatches(bytes)) {
    const first = Number(batch.readBigInt64BE(0));
    try {
      checkBatch(batch);
      const next = first + batch.readInt32BE(AT.lastOffsetDelta) + 1;
      const [attributes, producer] = [batch.readInt16BE(AT.attributes), batch.readBigInt64BE(AT.producerId)];
      while (ahead[0] && ahead[0].firstOffset < next) aborting.add(ahead.shift()!.producerId);
      // A producer has one transaction at a time, so its next marker ends the aborted one.
      if (attributes & ATTRIBUTE.control) aborting.delete(producer);
      const skipped =
        attributes & ATTRIBUTE.control || (attributes & ATTRIBUTE.transactional && aborting.has(producer));
      let left = skipped ? 0 : batch.readInt32BE(AT.count);
      if (left < 0) throw new Damaged();
      if (left === 0) {
        yield { messages: [], next };
        continue;
      }
      const records = new VarintReader(await decompress(attributes & ATTRIBUTE.codec, batch.subarray(AT.records)));
      while (left > 0) {
        const messages = messagesIn(records, Math.min(left, MESSAGES_AT_ONCE), batch);
        left -= messages.length;
        if (left === 0 && records.left > 0) throw new Damaged();
        yield { messages, next: left > 0 ? messages.at(-1)!.offset + 1 : next };
      }
    } catch (error) {
      throw refusal(error, `the batch at offset ${first} of ${partition}`);
    }
  }
}

export function refusal(error: unknown, batch: string): unknown {
  const wayOut = 'start after it with startingOffsets and a full refresh';
  if (error instanceof BlockTooLarge)
    return new UserError(`${batch} unpacks to more than ${BLOCK_LIMIT}; produce smaller batches, and ${wayOut}`);
  if (error instanceof Damaged)
    return new UserError(`${batch} is damaged; run again, and if it stays so, repair the broker's log or ${wayOut}`);
  return error;
}

/** An answer is cut off at its size limit, perhaps inside a batch. */
function* wholeBatches(bytes: Buffer): Iterable<Buffer> {
  for (let at = 0; at + AT.afterLength <= bytes.length;) {
    const end = at + AT.afterLength + Math.max(0, bytes.readInt32BE(at + AT.length));
    if (end > bytes.length) return;
    yield bytes.subarray(at, end);
    at = end;
  }
}

function checkBatch(batch: Buffer): void {
  if (batch[AT.magic] === 0 || batch[AT.magic] === 1)
    throw new UserError('the messages are in a format from before Kafka 0.11; copy them to a new topic');
  if (batch[AT.magic] !== 2 || batch.length < AT.records) throw new Damaged();
  if (crc32c(batch.subarray(AT.attributes)) !== batch.readUInt32BE(AT.checksum)) throw new Damaged();
}

function messagesIn(records: VarintReader, count: number, batch: Buffer): Message[] {
  const firstOffset = Number(batch.readBigInt64BE(0));
  const timestampType = batch.readInt16BE(AT.attributes) & ATTRIBUTE.brokerTime ? 1 : 0;
  const exactTime = batch.readBigInt64BE(timestampType ? AT.maxTimestamp : AT.firstTimestamp);
  const time = Number(exactTime);
  // After compaction the deltas may count from the time at which tombstones expire, which a double may round.
  const timeAfter = (delta: number | bigint): number =>
    typeof delta === 'number' && Number.isSafeInteger(time) ? time + delta : Number(exactTime + BigInt(delta));
  const messages: Message[] = [];
  while (messages.length < count) {
    const end = records.number() + records.at;
    records.skip(1); // Skips the unused attributes.
    const timeDelta = records.long();
    const offset = firstOffset + records.number();
    const key = bytesOrNull(records);
    const value = bytesOrNull(records);
    const headers: Message['headers'] = [];
    const headerCount = records.number();
    while (headers.length < headerCount)
      headers.push({ key: records.take(records.number()).toString(), value: bytesOrNull(records) });
    if (headerCount < 0 || records.at !== end) throw new Damaged();
    messages.push({
      offset,
      key,
      value,
      timestamp: timestampType ? time : timeAfter(timeDelta),
      timestampType,
      headers,
    });
  }
  return messages;
}

function bytesOrNull(records: VarintReader): Buffer | null {
  const length = records.number();
  return length === -1 ? null : records.take(length);
}

import Decoder from 'kafkajs/src/protocol/decoder.js';
import { UserError } from '../../../common/errors.js';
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
  attributes: 21,
  lastOffsetDelta: 23,
  firstTimestamp: 27,
  maxTimestamp: 35,
  producerId: 43,
  count: 57,
  records: 61,
};
const ATTRIBUTE = { codec: 0x07, brokerTime: 0x08, transactional: 0x10, control: 0x20 };

/** Yields the committed messages in a fetch's answer, batch by batch, with the offset that follows the batch. */
export async function* committedBatches(
  bytes: Buffer,
  aborted: AbortedTransaction[],
): AsyncIterable<{ messages: Message[]; next: number }> {
  const ahead = aborted.toSorted((a, b) => a.firstOffset - b.firstOffset);
  const aborting = new Set<bigint>();
  for (const batch of wholeBatches(bytes)) {
    if (batch.readInt8(AT.magic) !== 2)
      throw new UserError('the messages are in a format from before Kafka 0.11; copy them to a new topic');
    const next = Number(batch.readBigInt64BE(0)) + batch.readInt32BE(AT.lastOffsetDelta) + 1;
    const [attributes, producer] = [batch.readInt16BE(AT.attributes), batch.readBigInt64BE(AT.producerId)];
    while (ahead[0] && ahead[0].firstOffset < next) aborting.add(ahead.shift()!.producerId);
    // A producer has one transaction at a time, so its next marker ends the aborted one.
    if (attributes & ATTRIBUTE.control) aborting.delete(producer);
    const skipped = attributes & ATTRIBUTE.control || (attributes & ATTRIBUTE.transactional && aborting.has(producer));
    yield { messages: skipped ? [] : await messagesIn(batch, attributes), next };
  }
}

/** An answer is cut off at its size limit, perhaps inside a batch. */
function* wholeBatches(bytes: Buffer): Iterable<Buffer> {
  for (let at = 0; at + AT.afterLength <= bytes.length;) {
    const end = at + AT.afterLength + bytes.readInt32BE(at + AT.length);
    if (end > bytes.length) return;
    yield bytes.subarray(at, end);
    at = end;
  }
}

async function messagesIn(batch: Buffer, attributes: number): Promise<Message[]> {
  const length = batch.readInt32BE(AT.count);
  if (length <= 0) return [];
  const firstOffset = Number(batch.readBigInt64BE(0));
  const timestampType = attributes & ATTRIBUTE.brokerTime ? 1 : 0;
  const time = Number(batch.readBigInt64BE(timestampType ? AT.maxTimestamp : AT.firstTimestamp));
  const records = new Decoder(await decompress(attributes & ATTRIBUTE.codec, batch.subarray(AT.records)));
  return Array.from({ length }, () => {
    const record = new Decoder(records.readVarIntBytes()!);
    record.readInt8(); // Skips the unused attributes.
    const timeDelta = Number(record.readVarLong().toString());
    const offset = firstOffset + record.readVarInt();
    const [key, value] = [record.readVarIntBytes(), record.readVarIntBytes()];
    const headers = Array.from({ length: record.readVarInt() }, () => ({
      key: record.readVarIntBytes()!.toString(),
      value: record.readVarIntBytes(),
    }));
    return { offset, key, value, timestamp: timestampType ? time : time + timeDelta, timestampType, headers };
  });
}

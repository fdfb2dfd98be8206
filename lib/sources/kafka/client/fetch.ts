import type Cluster from 'kafkajs/src/cluster/index.js';
import Decoder from 'kafkajs/src/protocol/decoder.js';
import errors from 'kafkajs/src/protocol/error.js';
import fetchRequest from 'kafkajs/src/protocol/requests/fetch/v10/request.js';
import type { TopicPartition } from '../../../state/format/sources.js';
import { Damaged } from '../../values/varint-reader.js';
import { partitionName } from '../tasks.js';
import { refusal, type AbortedTransaction } from './record-batches.js';

// kafkajs's consumer cannot be given a partition and an offset: it joins a group, and where an offset has expired it
// moves on without a word. So the partition's leader is asked directly, over kafkajs's connections. Version 10 of the
// request is the first to carry zstd, and is served from Kafka 2.1 on.

export interface Fetched {
  /** A broker that enforces a quota wants no requests for this long. kafkajs does the waiting. */
  clientSideThrottleTime: number;
  errorCode: number;
  aborted: AbortedTransaction[];
  batches: Buffer;
}

const MOST_BYTES = 8 * 1024 * 1024;
const READ_COMMITTED = 1;
const [UNKNOWN_SERVER_ERROR, CORRUPT_MESSAGE] = [-1, 2];

export async function fetchFrom(
  cluster: Cluster,
  { topic, partition }: TopicPartition,
  offset: number,
): Promise<Fetched> {
  await cluster.addTargetTopic(topic);
  const [nodeId = '-1'] = Object.keys(cluster.findLeaderForPartitions(topic, [partition]));
  const { connectionPool } = await cluster.findBroker({ nodeId });
  const request = fetchRequest({
    replicaId: -1,
    isolationLevel: READ_COMMITTED,
    maxWaitTime: 1000,
    minBytes: 1,
    maxBytes: MOST_BYTES,
    topics: [{ topic, partitions: [{ partition, fetchOffset: String(offset), maxBytes: MOST_BYTES }] }],
  });
  const fetched = (await connectionPool.send({ request, response: { decode, parse: (same) => same } })) as Fetched;
  const { errorCode } = fetched;
  if (errorCode === 0) return fetched;
  // Kafka's own consumer gives up on the first of these and repeats the second. kafkajs has them the other way round.
  if (errorCode === CORRUPT_MESSAGE)
    throw refusal(new Damaged(), `the log at offset ${offset} of ${partitionName({ topic, partition })}`);
  const error = errors.createErrorFromCode(errorCode);
  throw errorCode === UNKNOWN_SERVER_ERROR ? Object.assign(error, { retriable: true }) : error;
}

/** Decodes https://kafka.apache.org/protocol#The_Messages_Fetch for one partition. A throttled answer has none. */
function decode(bytes: Buffer): Fetched {
  const answer = new Decoder(bytes);
  const long = (): bigint => BigInt(answer.readInt64().toString());
  const whole = { clientSideThrottleTime: answer.readInt32(), errorCode: answer.readInt16() };
  answer.readInt32(); // Skips the session.
  const [partition] = answer
    .readArray(() => {
      answer.readString(); // Skips the topic.
      return answer.readArray(() => {
        answer.readInt32(); // Skips the partition.
        const errorCode = answer.readInt16();
        Array.from({ length: 3 }, long); // Skips the high watermark, last stable offset and first offset.
        const aborted = answer.readArray(() => ({ producerId: long(), firstOffset: Number(long()) }));
        return { errorCode, aborted, batches: answer.readBytes() ?? Buffer.alloc(0) };
      });
    })
    .flat();
  return { aborted: [], batches: Buffer.alloc(0), ...whole, ...(whole.errorCode === 0 && partition) };
}

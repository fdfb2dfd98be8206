import type Cluster from 'kafkajs/src/cluster/index.js';
import { describe, expect, it } from 'vitest';
import { UserError } from '../../lib/common/errors.js';
import { fetchFrom } from '../../lib/sources/kafka/client/fetch.js';
import { committedBatches, type AbortedTransaction } from '../../lib/sources/kafka/client/record-batches.js';
import { crc32c } from '../../lib/sources/values/crc32c.js';
import { long, sized } from '../support/avro-bytes.js';

// These bytes are laid out by Kafka's FetchRequest.json, FetchResponse.json and DefaultRecordBatch, not by a library.

const integer = (bytes: number) => (value: number | bigint) =>
  Buffer.from(BigInt64Array.of(BigInt(value)).buffer, 0, bytes).reverse();
const [int8, int16, int32, int64] = [1, 2, 4, 8].map(integer);
const joined = (...parts: Buffer[]) => Buffer.concat(parts);
const array = (...items: Buffer[]) => joined(int32(items.length), ...items);
const TOPIC = joined(int16(1), Buffer.from('t'));
const NULL = int32(-1);

describe('a fetch', () => {
  type Exchange = {
    request: { apiKey: number; apiVersion: number; encode(): Promise<{ buffer: Buffer }> };
    response: { decode(bytes: Buffer): object };
  };

  function fetching(answer: Buffer, sent: Exchange['request'][] = []) {
    const send = ({ request, response }: Exchange) => {
      sent.push(request);
      return Promise.resolve(response.decode(answer));
    };
    const cluster = {
      addTargetTopic: () => Promise.resolve(),
      findLeaderForPartitions: () => ({ 1: [3] }),
      findBroker: () => Promise.resolve({ connectionPool: { send } }),
    };
    return fetchFrom(cluster as unknown as Cluster, { topic: 't', partition: 3 }, 2 ** 40);
  }

  function answerOf({ whole = 0, error = 0, aborted = NULL, records = NULL } = {}) {
    const partition = joined(int32(3), int16(error), int64(9), int64(8), int64(1), aborted, records);
    return joined(int32(0), int16(whole), int32(0), array(joined(TOPIC, array(partition))));
  }

  it('asks in version 10 for committed messages, outside any session', async () => {
    const sent: Exchange['request'][] = [];
    await fetching(answerOf(), sent);
    const most = int32(8 * 1024 ** 2);
    const partition = joined(int32(3), int32(-1), int64(2 ** 40), int64(-1), most);
    const head = joined(int32(-1), int32(1000), int32(1), most, int8(1), int32(0), int32(-1));
    expect(sent).toMatchObject([{ apiKey: 1, apiVersion: 10 }]);
    expect((await sent[0].encode()).buffer).toEqual(joined(head, array(joined(TOPIC, array(partition))), array()));
  });

  it('gives the batches and the aborted transactions', async () => {
    const aborted = array(joined(int64(2n ** 62n + 1n), int64(2 ** 40)));
    expect(await fetching(answerOf({ aborted, records: joined(int32(2), Buffer.of(1, 2)) }))).toMatchObject({
      aborted: [{ producerId: 2n ** 62n + 1n, firstOffset: 2 ** 40 }],
      batches: Buffer.of(1, 2),
    });
  });

  it('gives nothing for null fields, or when it is throttled', async () => {
    const nothing = { errorCode: 0, aborted: [], batches: Buffer.alloc(0) };
    expect(await fetching(answerOf())).toEqual({ ...nothing, clientSideThrottleTime: 0 });
    const throttled = joined(int32(250), int16(0), int32(0), array());
    expect(await fetching(throttled)).toEqual({ ...nothing, clientSideThrottleTime: 250 });
  });

  it.each([-1, 3, 6, 9, 56, 74, 75, 78])(
    "may be repeated after error %i, as by Kafka's own consumer",
    async (error) => {
      await expect(fetching(answerOf({ error }))).rejects.toMatchObject({ code: error, retriable: true });
    },
  );

  it.each([1, 29])('is not repeated after error %i', async (error) => {
    await expect(fetching(answerOf({ error }))).rejects.toMatchObject({ code: error, retriable: false });
  });

  it('fails on an error of the whole answer, although the partition has none', async () => {
    await expect(fetching(answerOf({ whole: 70 }))).rejects.toMatchObject({ code: 70 });
  });

  it('names the place where the broker finds its log damaged', async () => {
    const fetched = fetching(answerOf({ error: 2 }));
    await expect(fetched).rejects.toThrow(UserError);
    await expect(fetched).rejects.toThrow(`the log at offset ${2 ** 40} of partition 3 of t is damaged; run again`);
  });
});

describe('record batches', () => {
  const [BROKER_TIME, TRANSACTIONAL, CONTROL, DELETE_HORIZON] = [0x08, 0x10, 0x20, 0x40];

  const record = ({ delta = 0n, key = long(-1), headers = 0 } = {}) =>
    sized(joined(int8(0), long(delta), long(0), key, long(-1), long(headers)));

  function batch(offset: number, { attributes = 0, producer = -1, time = 5n, count = 1, records = record() } = {}) {
    const times = joined(int64(time), int64(77));
    const summed = joined(
      int16(attributes),
      int32(0),
      times,
      int64(producer),
      int16(0),
      int32(0),
      int32(count),
      records,
    );
    return joined(int64(offset), int32(summed.length + 9), int32(0), int8(2), int32(crc32c(summed)), summed);
  }

  async function read(bytes: Buffer, aborted: AbortedTransaction[] = []) {
    const found = { offsets: [] as number[], times: [] as number[], next: 0 };
    for await (const { messages, next } of committedBatches(bytes, aborted, 'partition 0 of t')) {
      found.offsets.push(...messages.map(({ offset }) => offset));
      found.times.push(...messages.map(({ timestamp }) => timestamp));
      found.next = next;
    }
    return found;
  }

  it('leave out markers and aborted transactions, but not what the same producer commits', async () => {
    const data = (offset: number, producer: number) => batch(offset, { attributes: TRANSACTIONAL, producer });
    const marker = (offset: number, producer: number, type: number) => {
      const records = record({ key: sized(joined(int16(0), int16(type))) });
      return batch(offset, { attributes: TRANSACTIONAL | CONTROL, producer, records });
    };
    const [ABORT, COMMIT] = [0, 1];
    const log = joined(
      ...[data(10, 1), data(11, 2), batch(12), marker(13, 2, COMMIT), data(14, 1), marker(15, 1, ABORT)],
      ...[data(16, 1), marker(17, 1, COMMIT), data(18, 1), marker(19, 1, ABORT)],
    );
    const aborted = [18, 4].map((firstOffset) => ({ producerId: 1n, firstOffset }));
    expect(await read(log, aborted)).toMatchObject({ offsets: [11, 12, 16], next: 20 });
  });

  it('end before a batch that is cut off at any byte', async () => {
    for (let length = 0; length < batch(1).length; length++)
      expect(await read(joined(batch(0), batch(1).subarray(0, length)))).toMatchObject({ offsets: [0], next: 1 });
  });

  it("have the broker's time if it set one", async () => {
    expect((await read(batch(0, { attributes: BROKER_TIME, records: record({ delta: 3n }) }))).times).toEqual([77]);
  });

  it.each([1_800_000_000_000n, 9_000_000_000_000_000_001n])(
    'keep their times under the delete horizon %i',
    async (time) => {
      const records = record({ delta: 1_706_695_200_123n - time });
      expect((await read(batch(0, { attributes: DELETE_HORIZON, time, records }))).times).toEqual([1_706_695_200_123]);
    },
  );

  it.each([
    ['messages', { count: -1 }],
    ['headers', { records: record({ headers: -1 }) }],
  ])('are refused with a negative count of %s', async (_, fault) => {
    await expect(read(batch(4, fault))).rejects.toThrow('the batch at offset 4 of partition 0 of t is damaged');
  });
});

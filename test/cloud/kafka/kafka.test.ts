import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { CreateSecretCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import kafkajs, { type Admin, type Kafka, type Message, type Producer } from 'kafkajs';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { runExecution } from '../../../lib/aws/stack/executions.js';
import { Brokers } from '../../../lib/sources/kafka/client/brokers.js';
import { lakeline } from '../../support/cli.js';
import type { Driver } from '../../support/driver.js';
import { definitionFiles, writeFiles } from '../../support/folder.js';
import { kafkaTable, MESSAGES, warningsOf } from '../../support/kafka.js';
import { LocalDriver } from '../../support/local-driver.js';
import { patiently } from '../../support/time-limits.js';
import { deploy, type DeployedDriver } from '../deployed-driver.js';
import { athenaFront } from '../rig/index.js';
import { KAFKA_USER, startKafka, type Broker } from '../rig/kafka.js';
import { describeExampleStacks } from './example-stacks.js';

let [broker, kafka, admin, producer]: [Broker, Kafka, Admin, Producer] = [] as never;
const createPartitioner = kafkajs.Partitioners.DefaultPartitioner;

beforeAll(async () => {
  broker = await startKafka();
  kafka = new kafkajs.Kafka({
    brokers: [broker.servers.PLAINTEXT],
    logLevel: kafkajs.logLevel.NOTHING,
    retry: { retries: 8 },
  });
  [admin, producer] = [kafka.admin(), kafka.producer({ createPartitioner })];
  await Promise.all([admin.connect(), producer.connect()]);
});
afterAll(async () => {
  await Promise.all([admin?.disconnect(), producer?.disconnect()]);
  broker?.stop();
});
afterEach(() => void vi.unstubAllEnvs());

const served = (topic: string, count: number) =>
  vi.waitFor(async () => expect(await admin.fetchTopicOffsets(topic)).toHaveLength(count), patiently(50));

async function createTopic(topic: string, numPartitions = 1, config: Record<string, string> = {}) {
  const configEntries = Object.entries(config).map(([name, value]) => ({ name, value }));
  await admin.createTopics({ topics: [{ topic, numPartitions, configEntries }], waitForLeaders: false });
  await served(topic, numPartitions);
}

const send = (topic: string, ...messages: (string | Message)[]) =>
  producer.send({
    topic,
    messages: messages.map((message) => (typeof message === 'string' ? { value: message, partition: 0 } : message)),
  });

const plaintext = (options: string) => `bootstrapServers => '${broker.servers.PLAINTEXT}', ${options}`;
const fromStart = (topic: string) => `subscribe => '${topic}', startingOffsets => 'earliest'`;

async function local(options: string) {
  const pipeline = new LocalDriver();
  await pipeline.define(kafkaTable(options));
  return pipeline;
}

/** This scenario runs on both engines. `reach` gives the options that lead to the broker. */
async function followsTopics(pipeline: Driver, prefix: string, reach: string) {
  const [first, second] = [`${prefix}.a`, `${prefix}.b`];
  await createTopic(first);
  await send(first, 'before the stream');
  await pipeline.define(
    kafkaTable(`${reach}, subscribePattern => '${prefix}\\..', includeHeaders => true, maxOffsetsPerTrigger => 3,
      valueSchema => 'id BIGINT, seen TIMESTAMP, raw BINARY'`),
  );
  await pipeline.run();

  await admin.createPartitions({ topicPartitions: [{ topic: first, count: 2 }] });
  await served(first, 2);
  await createTopic(second, 1, { 'message.timestamp.type': 'LogAppendTime' });
  const writer = kafka.producer({ createPartitioner });
  await writer.connect();
  const messages = [
    { partition: 0, value: '{"id":1,"seen":"2024-01-31T10:00:00.123456Z","raw":"AP8="}', timestamp: '1706695200123' },
    { partition: 1, key: Buffer.from([0, 255]), value: Buffer.from([0xc3, 0x28]), timestamp: '2' },
    { partition: 1, key: 'gone', value: null, headers: { h: ['x', 'y'], constructor: 'z' }, timestamp: '1' },
    { partition: 1, value: '', timestamp: '3' },
  ];
  await writer.send({ topic: first, messages });
  await writer.disconnect();
  await send(second, '{"id":"x"}');
  await pipeline.run();

  expect(
    await pipeline.rows(`SELECT partition, "offset", to_hex(key), length(value), timestamp, timestamptype,
      array_join(transform(headers, h -> h.key || '=' || from_utf8(h.value)), ' '), parsed.id, parsed.seen, to_hex(parsed.raw)
      FROM raw WHERE topic = '${first}' ORDER BY 1, 2`),
  ).toEqual([
    '0,1,,58,2024-01-31 10:00:00.123000,0,,1,2024-01-31 10:00:00.123456,00FF',
    '1,0,00FF,2,1970-01-01 00:00:00.002000,0,,,,',
    '1,1,676F6E65,,1970-01-01 00:00:00.001000,0,h=x h=y constructor=z,,,',
    '1,2,,0,1970-01-01 00:00:00.003000,0,,,,',
  ]);
  expect(await pipeline.rows(`SELECT timestamptype, _rescued_data FROM raw WHERE topic = '${second}'`)).toEqual([
    '1,"{""id"":""x""}"',
  ]);
  expect(await pipeline.rows('SELECT count(*) FROM raw GROUP BY __batch ORDER BY __batch')).toEqual(['3', '2']);

  await pipeline.run({ rewind: { tables: ['raw'], back: 1 } });
  expect(await pipeline.rows('SELECT count(*) FROM raw')).toEqual(['0']);
  await pipeline.run();
  expect(await pipeline.rows('SELECT count(*) FROM raw GROUP BY __batch ORDER BY __batch')).toEqual(['3', '2']);
}

describe('a local run against a broker', () => {
  it('follows new messages, partitions and topics from the latest offset', async () => {
    await followsTopics(new LocalDriver(), 'local', `bootstrapServers => '${broker.servers.PLAINTEXT}'`);
    expect((await admin.listGroups()).groups).toEqual([]);
  });

  it("reads all four codecs, as Kafka's own Java code writes them", async () => {
    const codecs = ['gzip', 'lz4', 'snappy', 'zstd'];
    // The values fill several blocks of each codec, and some of the blocks cannot be compressed.
    const values = Array.from({ length: 3000 }, (_, n) =>
      n < 1500 ? `${n} ${'again '.repeat(n % 40)}` : randomUUID(),
    );
    for (const codec of codecs) {
      await createTopic(`codec-${codec}`, 1, { 'compression.type': codec });
      await send(`codec-${codec}`, ...values);
    }
    const pipeline = await local(plaintext(fromStart(codecs.map((codec) => `codec-${codec}`).join())));
    await pipeline.run();
    const { rows } = await pipeline.query('SELECT from_utf8(value) FROM raw ORDER BY topic, "offset"');
    expect(rows.flat()).toEqual(codecs.flatMap(() => values));
  });

  it('reads committed transactions only, and waits for an open one', async () => {
    const topic = 'transactions';
    await createTopic(topic);
    const writer = kafka.producer({
      createPartitioner,
      transactionalId: topic,
      idempotent: true,
      maxInFlightRequests: 1,
    });
    await writer.connect();
    const begin = async (...values: string[]) => {
      const transaction = await writer.transaction();
      // The marker that ends an aborted transaction has this same key.
      await transaction.send({ topic, messages: values.map((value) => ({ key: Buffer.alloc(4), value })) });
      return transaction;
    };
    await (await begin('kept')).commit();
    await (await begin('aborted', 'aborted too')).abort();
    const open = await begin('late');
    await send(topic, 'behind it');
    const endsAt = (high: string) =>
      vi.waitFor(async () => expect((await admin.fetchTopicOffsets(topic))[0].high).toBe(high), patiently(50));
    await endsAt('5');
    const pipeline = await local(plaintext(`${fromStart(topic)}, maxOffsetsPerTrigger => 3`));
    await pipeline.run();
    expect(await pipeline.rows(MESSAGES)).toEqual([`${topic},0,0,kept`]);
    await open.commit();
    await writer.disconnect();
    await endsAt('8');
    await pipeline.run();
    expect(await pipeline.rows(MESSAGES)).toEqual(
      ['0,kept', '5,late', '6,behind it'].map((row) => `${topic},0,${row}`),
    );
  });

  it('gets past the gaps and emptied batches of a compacted topic', async () => {
    const topic = 'compacted';
    await createTopic(topic, 1, { 'cleanup.policy': 'compact', 'min.cleanable.dirty.ratio': '0', 'segment.ms': '1' });
    // The cleaner keeps an idempotent producer's last batch, with no record in it.
    const idempotent = kafka.producer({ createPartitioner, idempotent: true, maxInFlightRequests: 1 });
    await idempotent.connect();
    const past = Date.now() - 60_000;
    const messages = [
      ['a', 'old'],
      ['a', 'new'],
      ['b', 'old'],
      ['b', null],
      ['c', 'last'],
    ];
    for (const [index, [key, value]] of messages.entries()) {
      const timestamp = String(past + 1000 * index);
      await (index === 2 ? idempotent : producer).send({ topic, messages: [{ key, value, timestamp }] });
    }
    await idempotent.disconnect();
    const log = await Brokers.of({ servers: [broker.servers.PLAINTEXT], tls: false }, () =>
      Promise.reject(new Error()),
    );
    await vi.waitFor(async () => {
      const offsets = [];
      for await (const some of log.read({ topic, partition: 0, from: 0, to: 5 }, () => {}))
        offsets.push(some.map(({ offset }) => offset));
      expect(offsets).toEqual([[1], [], [3], [4]]);
    }, patiently(300));
    await log.close();
    const pipeline = await local(plaintext(`${fromStart(topic)}, maxOffsetsPerTrigger => 1`));
    await pipeline.run();
    expect(await pipeline.rows(MESSAGES)).toEqual([`${topic},0,1,new`, `${topic},0,3,`, `${topic},0,4,last`]);
  });

  it('fails on messages that were deleted unread, or warns if told to', async () => {
    const topic = 'expiring';
    await createTopic(topic);
    await send(topic, 'a');
    const pipeline = await local(plaintext(fromStart(topic)));
    await pipeline.run();
    await send(topic, 'b', 'c', 'd', 'e');
    const expire = (offset: string) => admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset }] });
    await expire('2');
    expect((await pipeline.runFailing()).raw.errors[0]).toMatch(
      /offsets 1 to 1 of partition 0 of expiring.*failOnDataLoss/,
    );

    await pipeline.define(kafkaTable(plaintext(`${fromStart(topic)}, failOnDataLoss => false`)));
    // More messages expire between the plan and the read.
    await pipeline.update({}, (runtime) => ({
      ...runtime,
      runTasks: async (queue, tasks) => (
        tasks[0]?.kind === 'read' && (await expire('4')),
        runtime.runTasks(queue, tasks)
      ),
    }));
    expect(await pipeline.rows(MESSAGES)).toEqual([`${topic},0,0,a`, `${topic},0,4,e`]);
    expect(await warningsOf(pipeline)).toMatch(/offsets 1 to 1 [^]*offsets 2 to 3 /);
  });

  it('neither loses nor repeats a message when the reader is killed mid-batch', async () => {
    const topic = 'killed';
    await createTopic(topic, 2);
    for (let first = 0; first < 120_000; first += 10_000) {
      const messages = Array.from({ length: 10_000 }, (_, n) => ({ value: String(first + n), partition: n % 2 }));
      await producer.send({ topic, messages });
    }
    const pipeline = await local(plaintext(`${fromStart(topic)}, maxOffsetsPerTrigger => 50000`));
    const scratch = join(pipeline.folder, '.lakeline/work/scratch');
    const [started, run] = [new Set<string>(), lakeline(['run', pipeline.folder])];
    const readingLaterBatch = () => {
      for (const name of readdirSync(scratch))
        if (statSync(join(scratch, name, 'rows.json')).size > 0) started.add(name);
      expect(started.size).toBe(2);
    };
    await vi.waitFor(readingLaterBatch, patiently(2));
    run.kill('SIGKILL');
    expect((await run).signal).toBe('SIGKILL');
    expect(await pipeline.rows('SELECT count(*) FROM raw')).toBeOneOf([['50000'], ['100000']]);
    await send(topic, '120000');
    expect((await lakeline(['run', pipeline.folder])).exitCode).toBe(0);
    expect(await pipeline.rows('SELECT count(*), count(DISTINCT value) FROM raw')).toEqual(['120001,120001']);
  });

  describe('logging in', () => {
    beforeAll(async () => {
      await createTopic('guarded');
      await send('guarded', 'in');
    });
    const loggingIn = (protocol: keyof Broker['servers'], mechanism: string, secret: object | string) => {
      vi.stubEnv('LAKELINE_SECRET_PROD_KAFKA', typeof secret === 'string' ? secret : JSON.stringify(secret));
      return local(`${fromStart('guarded')}, bootstrapServers => '${broker.servers[protocol]}', secret => 'prod/kafka',
        securityProtocol => '${protocol}'${mechanism && `, saslMechanism => '${mechanism}'`}`);
    };

    it.each([
      ['SSL', ''],
      ['SASL_PLAINTEXT', 'PLAIN'],
      ['SASL_SSL', 'PLAIN'],
      ['SASL_SSL', 'SCRAM-SHA-256'],
      ['SASL_SSL', 'SCRAM-SHA-512'],
      ['SASL_SSL', 'AWS_MSK_IAM'],
    ] as const)('works over %s %s', async (protocol, mechanism) => {
      const pipeline = await loggingIn(protocol, mechanism, protocol === 'SSL' ? { ca: broker.ca } : KAFKA_USER);
      await pipeline.run();
      expect(await pipeline.rows(MESSAGES)).toEqual(['guarded,0,0,in']);
    });

    it.each([
      ['SASL_SSL', 'PLAIN', { ...KAFKA_USER, password: 'hunter2' }, /authentication failed.*secret prod\/kafka/i],
      ['SASL_SSL', 'SCRAM-SHA-512', { username: 'hunter2', password: 'x' }, /authentication failed/i],
      ['SASL_SSL', 'PLAIN', 'me:hunter2', /must be JSON like/],
      ['SASL_SSL', 'PLAIN', '', /set LAKELINE_SECRET_PROD_KAFKA/],
      ['SSL', '', {}, /certificate.*"ca"/],
    ] as const)('fails over %s %s with %j, and keeps the secret', async (protocol, mechanism, secret, fault) => {
      const pipeline = await loggingIn(protocol, mechanism, secret);
      expect((await pipeline.runFailing({ mode: 'development' })).raw.errors[0]).toMatch(fault);
      expect((await pipeline.csv('SELECT * FROM event_log')).join()).not.toContain('hunter2');
    });

    it('names a topic that the brokers lack', async () => {
      const pipeline = await local(plaintext(fromStart('gaurded')));
      expect((await pipeline.runFailing()).raw.errors[0]).toContain('no topic gaurded');
    });
  });
});

describe('a deployed pipeline', () => {
  const secret = `kafka/${randomUUID()}`;
  let pipeline: DeployedDriver;
  const overSasl = () => `bootstrapServers => '${broker.servers.SASL_SSL}', secret => '${secret}'`;

  beforeAll(async () => {
    await new SecretsManagerClient({}).send(
      new CreateSecretCommand({ Name: secret, SecretString: JSON.stringify(KAFKA_USER) }),
    );
    const folder = mkdtempSync(join(tmpdir(), 'lakeline-definition-'));
    writeFiles(
      folder,
      definitionFiles(kafkaTable(`${overSasl()}, subscribe => 't'`) + kafkaTable(fromStart('own'), 'own')),
    );
    const arn = 'arn:aws:kafka:us-east-1:000000000000:cluster/rig/1';
    const props = { existingCluster: { arn, bootstrapServers: broker.servers.SASL_SSL } };
    pipeline = await deploy({ pipeline: folder, kafka: JSON.stringify(props) });
    rmSync(folder, { recursive: true });
  });

  it('follows topics with a password from Secrets Manager, and pays nothing for nothing new', async () => {
    await followsTopics(pipeline, 'deployed', overSasl());
    const statements = async () =>
      (await athenaFront.statements()).filter(({ workGroup }) => workGroup === pipeline.deployment.workGroup).length;
    const before = await statements();
    await pipeline.run();
    expect(await statements()).toBe(before);
    const kept = JSON.stringify([await pipeline.stateItems(), await pipeline.csv('SELECT * FROM event_log')]);
    expect(kept).not.toContain(KAFKA_USER.password);
    expect(await pipeline.glueTables(pipeline.deployment.helperDatabase)).toEqual([]);
  });

  it("makes topics in the stack's cluster and reads them with IAM, beside files", async () => {
    await pipeline.wipe();
    const FunctionName = await pipeline.functionName('Reader');
    for (const RequestType of ['Create', 'Update']) {
      const Payload = JSON.stringify({ RequestType, ResourceProperties: { Topics: ['own'], Partitions: '2' } });
      const answer = await new LambdaClient({}).send(new InvokeCommand({ FunctionName, Payload }));
      expect(answer.Payload?.transformToString()).toBe('{}');
      await served('own', 2);
    }
    await send('own', '1');
    await pipeline.land({ 'names/1.csv': 'id,name\n1,one\n' });
    await pipeline.define(`CREATE STREAMING TABLE raw AS SELECT name FROM STREAM read_kafka(${fromStart('own')})
      JOIN read_files('names', format => 'csv', schema => 'id STRING, name STRING') ON id = from_utf8(value)`);
    await pipeline.run();
    expect(await pipeline.rows('SELECT * FROM raw')).toEqual(['one']);
  });

  it('lets the doctor read a message, and name a secret that is missing', async () => {
    await pipeline.define(
      kafkaTable(fromStart('own')) +
        kafkaTable(`${overSasl().replace(secret, `${secret}-gone`)}, subscribe => 'x'`, 'other'),
    );
    // The probes of Athena are tested elsewhere, and are skipped once the first has failed.
    const { database } = pipeline.deployment;
    await athenaFront.inject({
      match: `^CREATE TABLE IF NOT EXISTS .${database}.\\..doctor`,
      fault: 'fail',
      error: 'NOT_SUPPORTED',
    });
    const { outcome } = await runExecution(pipeline.deployment, randomUUID(), { doctor: true });
    expect(outcome.findings.filter(({ probe }) => probe.startsWith('the source'))).toEqual([
      { probe: expect.stringContaining('own'), status: 'passed', detail: 'the Kafka Lambda reads it' },
      expect.objectContaining({ status: 'failed', detail: expect.stringContaining(`${secret}-gone`) }),
    ]);
    expect(await pipeline.workFiles('staging')).toEqual([]);
  });
});

describeExampleStacks(() => broker, createTopic);

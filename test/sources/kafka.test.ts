import { compress } from 'snappyjs';
import { describe, expect, it } from 'vitest';
import { loadPipeline } from '../../lib/pipeline/load/load.js';
import { formatProblem } from '../../lib/pipeline/problems.js';
import { decompress } from '../../lib/sources/kafka/client/codecs.js';
import { capped, sharesOf } from '../../lib/sources/kafka/planner/ranges.js';
import { definitionFiles, jsonLines, tempFolder } from '../support/folder.js';
import { kafkaTable, MESSAGES, warningsOf } from '../support/kafka.js';
import { LocalDriver } from '../support/local-driver.js';

async function replaying(options: string, files = {}) {
  const pipeline = new LocalDriver();
  await pipeline.define(kafkaTable(options));
  await pipeline.land(files);
  return pipeline;
}

const FROM_START = "subscribe => 't', startingOffsets => 'earliest'";

describe('recorded messages', () => {
  it("have DLT's columns", async () => {
    const pipeline = await replaying(`${FROM_START}, includeHeaders => true`, {
      'kafka/t/1.messages.jsonl': jsonLines(
        { key: 'k', value: { n: 1 }, timestamp: '2024-01-31T11:00:00.123+01:00', headers: [{ key: 'h', value: 'v' }] },
        { keyBase64: 'AP8=', value: null, partition: 2, timestamp: 5 },
      ),
    });
    await pipeline.run();
    expect((await pipeline.csv('SELECT * FROM raw'))[0]).toBe(
      'key,value,topic,partition,offset,timestamp,timestamptype,headers',
    );
    expect(
      await pipeline.rows(`SELECT to_hex(key), from_utf8(value), topic, partition, "offset", timestamp, timestampType,
        headers[1].key, from_utf8(headers[1].value) FROM raw ORDER BY partition`),
    ).toEqual(['6B,"{""n"":1}",t,0,0,2024-01-31 10:00:00.123000,0,h,v', '00FF,,t,2,0,1970-01-01 00:00:00.005000,0,,']);
  });

  it('load once as files grow and follow, in batches up to the cap', async () => {
    const pipeline = await replaying(`${FROM_START}, maxOffsetsPerTrigger => 2`, {
      'kafka/t/1.txt': '\ufeffa\r\nb\r\n',
    });
    await pipeline.run();
    await pipeline.land({ 'kafka/t/1.txt': 'a\nb\nc', 'kafka/t/2.txt': 'd\n\ne\n' });
    await pipeline.run();
    await pipeline.run();
    expect(await pipeline.rows(MESSAGES)).toEqual(['t,0,0,a', 't,0,1,b', 't,0,2,c', 't,0,3,d', 't,0,4,e']);
    expect(await pipeline.rows('SELECT count(*) FROM raw GROUP BY __batch ORDER BY __batch')).toEqual(['2', '2', '1']);
  });

  it('fail the stream when a change would shift offsets', async () => {
    const pipeline = await replaying(FROM_START, { 'kafka/t/2.txt': 'b' });
    await pipeline.run();
    await pipeline.land({ 'kafka/t/1.txt': 'a' });
    expect((await pipeline.runFailing()).raw.errors[0]).toMatch(
      /offsets mean nothing in recordings 1.txt.*--full-refresh raw/,
    );
    await pipeline.run({ fullRefresh: ['raw'] });
    expect(await pipeline.rows(MESSAGES)).toEqual(['t,0,0,a', 't,0,1,b']);
  });

  it('fail the stream when a message that was read has changed', async () => {
    const pipeline = await replaying(FROM_START, { 'kafka/t.txt': 'a\nb' });
    await pipeline.run();
    await pipeline.land({ 'kafka/t.txt': 'first\na\nb' });
    expect((await pipeline.runFailing()).raw.errors[0]).toMatch(/of t have changed since.*--full-refresh raw/);
    await pipeline.land({ 'kafka/t.txt': 'a\nb\nc' });
    await pipeline.run();
    expect(await pipeline.rows(MESSAGES)).toEqual(['t,0,0,a', 't,0,1,b', 't,0,2,c']);
  });

  it('are read whole again when one has changed', async () => {
    const pipeline = new LocalDriver();
    await pipeline.define("CREATE MATERIALIZED VIEW raw AS SELECT * FROM read_kafka(subscribe => 't')");
    for (const value of ['old', 'fixed']) {
      await pipeline.land({ 'kafka/t.txt': value });
      await pipeline.run();
    }
    expect(await pipeline.rows(MESSAGES)).toEqual(['t,0,0,fixed']);
  });

  it('go on where they were when a missing topic is back', async () => {
    const pipeline = await replaying(`${FROM_START}, failOnDataLoss => false`, { 'kafka/t.txt': 'a\nb' });
    await pipeline.run();
    await pipeline.remove('kafka/t.txt');
    await pipeline.run();
    await pipeline.run();
    await pipeline.land({ 'kafka/t.txt': 'a\nb\nc' });
    await pipeline.run();
    expect(await pipeline.rows(MESSAGES)).toEqual(['t,0,0,a', 't,0,1,b', 't,0,2,c']);
    expect(await warningsOf(pipeline)).toContain('partition 0 of t is back, and is read from offset 2');
  });

  it('start at the latest offset by default, and say so', async () => {
    const pipeline = await replaying("subscribePattern => 't.?'", { 'kafka/t.json': 'old\n', 'kafka/other.json': 'x' });
    await pipeline.run();
    expect(await warningsOf(pipeline)).toContain('starts after the 1 recorded messages');
    await pipeline.land({ 'kafka/t.json': 'old\nnew\n', 'kafka/t2.json': 'first', 'kafka/t22.json': 'x' });
    await pipeline.run();
    expect(await pipeline.rows(MESSAGES)).toEqual(['t,0,1,new', 't2,0,0,first']);
  });

  it('are named by file and line when they are wrong', async () => {
    const pipeline = await replaying(FROM_START, { 'kafka/t.messages.jsonl': '{"value":"a"}\n{"vaule":"b"}' });
    expect((await pipeline.runFailing()).raw.errors[0]).toMatch(/kafka\/t.messages.jsonl:2: .*"vaule"/);
  });

  it('stand in for named brokers on request, and are parsed by a schema in TypeScript', async () => {
    const pipeline = new LocalDriver();
    await pipeline.define({
      'pipeline.ts': `import { kafka, pipeline } from 'lakeline';
        const p = pipeline({ configuration: { 'lakeline.kafka.recordings': 'samples' } });
        const from = kafka({ subscribe: ['t'], bootstrapServers: '127.0.0.1:1', secret: 's', startingOffsets: { t: { 0: -2 } },
          valueSchema: 'userId BIGINT, price DECIMAL(20,2), at TIMESTAMP, geo STRUCT<lat: DOUBLE>' });
        p.streamingTable('raw', { from });
        p.streamingTable('flat', { query: \`SELECT m.parsed.*, _rescued_data, "offset" AS n FROM STREAM \${from} m\` });
        export default p;`,
    });
    await pipeline.land({
      'samples/t.json': Buffer.concat([
        Buffer.from(`{"userId":9007199254740993,"price":123456789012345678.91,"at":"2024-01-31T10:00:00.123456Z"}
{"userId":"x","more":1,"geo":{"lat":"north","lon":2}}\nnot json\n{"at":1,"at":2}\n`),
        Buffer.from([0xff]),
      ]),
    });
    await pipeline.run();
    expect(await pipeline.rows('SELECT userid, price, "at" FROM flat ORDER BY n')).toEqual([
      '9007199254740993,123456789012345678.91,2024-01-31 10:00:00.123456',
      ...Array(4).fill(',,'),
    ]);
    const { rows } = await pipeline.query('SELECT _rescued_data FROM raw ORDER BY "offset"');
    expect(rows.map(([text]) => JSON.parse(text as string))).toEqual([
      null,
      { userId: 'x', more: 1, geo: { lat: 'north', lon: 2 } },
      { _corrupt_record: 'not json' },
      { _corrupt_record: '{"at":1,"at":2}' },
      { _corrupt_record_base64: '/w==' },
    ]);
    expect(await warningsOf(pipeline)).toContain('in 4 of the messages, first at offset 1');
  });

  it('are read whole between two offsets, and again only when those change', async () => {
    const pipeline = new LocalDriver();
    await pipeline.define(`CREATE MATERIALIZED VIEW raw AS SELECT * FROM read_kafka(assign => '{"t":[0]}',
      startingOffsets => '{"t":{"0":1}}', endingOffsets => '{"t":{"0":3}}')`);
    for (const values of ['ab', 'abcd', 'abcde']) {
      const messages = [...values].map((value) => ({ value }));
      await pipeline.land({ 'kafka/t.messages.jsonl': jsonLines(...messages, { value: 'x', partition: 1 }) });
      await pipeline.run();
    }
    expect(await pipeline.rows(MESSAGES)).toEqual(['t,0,1,b', 't,0,2,c']);
    expect(await pipeline.rows("SELECT count(*) FROM event_log WHERE message LIKE '%NO_OP%'")).toEqual(['1']);
  });
});

describe('read_kafka', () => {
  const faultIn = (options: string) =>
    loadPipeline(tempFolder(definitionFiles(kafkaTable(options))))
      .problems.all.map(formatProblem)
      .join('\n');

  it.each([
    ["subscibe => 't'", 'did you mean "subscribe"'],
    ["subscribe => 't', assign => '{}'", 'exactly one of'],
    ["subscribe => 't.*'", 'is no topic name'],
    ["subscribePattern => '('", 'in subscribePattern'],
    ["subscribe => 't', startingOffsets => 'first'", 'must be earliest, latest or JSON'],
    ["subscribe => 't', endingOffsets => 'latest'", 'a stream has no endingOffsets'],
    ["subscribe => 't', secret => 's'", 'give bootstrapServers too'],
    [`subscribe => 't', "kafka.bootstrap.servers" => 'b:1', "kafka.sasl.mechanism" => 'plain'`, 'name the secret'],
    ["subscribe => 't', valueSchema => 'a INT, A INT'", 'is there twice'],
  ])('refuses %s', (options, fault) => expect(faultIn(options)).toContain(fault));

  it.each([
    `"kafka.sasl.jaas.config" => 'PlainLoginModule required password="hunter2";'`,
    "bootstrapServers => 'me:hunter2@b:1'",
    `bootstrapServers => 'b:1', secret => '{"password":"hunter2"}'`,
  ])('refuses the credential in %s without repeating it', (option) => {
    const fault = faultIn(`subscribe => 't', ${option}`);
    expect(fault).toContain('error');
    expect(fault).not.toContain('hunter2');
  });
});

it("reads snappy without Java's framing, as librdkafka writes it", async () => {
  const text = 'again '.repeat(100);
  expect(String(await decompress(2, compress(Buffer.from(text))))).toBe(text);
});

it('cuts and shares offset ranges without a gap or an overlap', () => {
  const ranges = [100, 0, 300].map((size, partition) => ({ topic: 't', partition, from: 7, to: 7 + size }));
  expect(capped(ranges, 40).map(({ to }) => to)).toEqual([17, 7, 37]);
  expect(capped(ranges, 1).map(({ to }) => to)).toEqual([8, 7, 7]);
  expect(capped(ranges, 400)).toEqual(ranges);
  expect(
    sharesOf(ranges, 150).map((share) => share.map(({ partition, from, to }) => `${partition}:${from}-${to}`)),
  ).toEqual([['0:7-107', '2:7-57'], ['2:57-207'], ['2:207-307']]);
});

import { readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { withLocalPipeline } from '../../lib/cli/target/local-pipeline.js';
import { openLineageRuns, postRuns } from '../../lib/open-lineage/index.js';
import { loadLocalPipeline } from '../../lib/pipeline/load/stand-ins.js';
import { lakeline } from '../support/cli.js';
import { jsonLines, tempFolder, writeFiles } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';
import { endOf, lineageEndpoint } from './endpoint.js';

const SQL = `
  CREATE STREAMING TABLE raw (
    CONSTRAINT paid EXPECT (price > 0) ON VIOLATION DROP ROW, CONSTRAINT known EXPECT (id IS NOT NULL) ON VIOLATION FAIL UPDATE
  ) COMMENT 'As sent' TBLPROPERTIES ('lakeline.quarantine' = 'bad')
  AS SELECT id, price, shop FROM STREAM read_files('in', format => 'json', schema => 'id INT, price INT, shop STRING');
  CREATE TEMPORARY VIEW recent AS SELECT price * 2 AS twice, shop FROM raw WHERE id > 0;
  CREATE MATERIALIZED VIEW totals AS SELECT shop, sum(twice) AS total FROM recent GROUP BY shop;`;

const KEY = 'dummy-key-123';
const env = { LAKELINE_SECRET_CATALOG: JSON.stringify({ apiKey: KEY }) };

function shop(settings: Record<string, string>) {
  const configuration = Object.fromEntries(
    Object.entries(settings).map(([key, value]) => [`lakeline.openLineage.${key}`, value]),
  );
  return realpathSync(
    tempFolder({
      'pipeline.json': JSON.stringify({ name: 'shop', dialect: 'athena', configuration }),
      'pipeline.sql': SQL,
      'in/1.json': jsonLines(
        { id: 1, price: 5, shop: 'a' },
        { id: 2, price: 6, shop: 'a' },
        { id: 3, price: 0, shop: 'b' },
      ),
    }),
  );
}

async function endpoint(...answer: Parameters<typeof lineageEndpoint>) {
  const started = await lineageEndpoint(...answer);
  onTestFinished(started.close);
  return started;
}

const steps = (events) => events.map(({ eventType, job }) => `${eventType} ${job.name}`);

it('tells an endpoint and a file of each update, its datasets and their rules', async () => {
  const { url, events, requests } = await endpoint();
  const folder = shop({ url, secret: 'catalog', file: 'out/lineage.jsonl', namespace: 'team' });
  expect(await lakeline(['run', folder], { env })).toMatchObject({
    exitCode: 0,
    stderr: expect.not.stringContaining('warning'),
  });
  const written = readFileSync(join(folder, 'out/lineage.jsonl'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(steps(written)).toEqual([
    'START shop',
    ...['raw', 'raw.expectations', 'totals'].flatMap((name) => [`START shop.${name}`, `COMPLETE shop.${name}`]),
    'COMPLETE shop',
  ]);
  expect([events.length, events[0], events.at(-1)]).toEqual([written.length, written[0], written.at(-1)]);
  expect(events).toEqual(expect.arrayContaining(written));
  expect([...requests]).toEqual([`POST /api/v1/lineage Bearer ${KEY}`]);
  const runIds = [...new Set(written.map(({ run }) => run.runId))];
  expect(runIds).toEqual(Array(4).fill(expect.stringMatching(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/)));

  const table = (name: string) => ({ namespace: `duckdb://${folder}/.lakeline/pipeline.duckdb`, name: `shop.${name}` });
  expect(endOf(events, 'shop.raw')).toMatchObject({
    schemaURL: 'https://openlineage.io/spec/2-0-2/OpenLineage.json#/$defs/RunEvent',
    run: { facets: { parent: { run: { runId: runIds[0] }, job: { namespace: 'team', name: 'shop' } } } },
    inputs: [{ namespace: 'file', name: `${folder}/in` }],
    outputs: [
      {
        ...table('raw'),
        facets: { documentation: { description: 'As sent' } },
        outputFacets: { outputStatistics: { rowCount: 2 } },
      },
      { ...table('bad'), outputFacets: { outputStatistics: { rowCount: 1 } } },
    ],
  });
  const assertions = () =>
    endOf(events, 'shop.raw.expectations').inputs[0].inputFacets.dataQualityAssertions.assertions;
  expect(endOf(events, 'shop.raw.expectations').inputs[0].facets.dataQualityAssertions.assertions).toEqual(
    assertions(),
  );
  expect(assertions()).toMatchObject([
    { assertion: 'paid', success: false, params: { failed_records: 1 } },
    { assertion: 'known', success: true },
  ]);

  // Lineage looks through the temporary view.
  const { inputs, outputs } = endOf(events, 'shop.totals');
  const from = (field: string, type: string, subtype: string) => ({
    ...table('raw'),
    field,
    transformations: [{ type, subtype }],
  });
  expect(inputs).toMatchObject([table('raw')]);
  expect(outputs[0].facets).toMatchObject({
    schema: {
      fields: [
        { name: 'shop', type: 'varchar' },
        { name: 'total', type: 'bigint' },
      ],
    },
    columnLineage: {
      fields: {
        shop: { inputFields: [from('shop', 'DIRECT', 'IDENTITY')] },
        total: { inputFields: [from('price', 'DIRECT', 'AGGREGATION')] },
      },
      dataset: [from('shop', 'INDIRECT', 'GROUP_BY'), from('id', 'INDIRECT', 'FILTER')],
    },
  });

  events.length = 0;
  writeFiles(folder, { 'in/2.json': jsonLines({ id: null, price: 1, shop: 'private' }) });
  expect((await lakeline(['run', folder], { env })).exitCode).toBe(1);
  expect(
    steps(events)
      .filter((step) => !step.startsWith('START'))
      .sort(),
  ).toEqual(['COMPLETE shop.raw.expectations', 'FAIL shop', 'FAIL shop.raw']);
  expect(endOf(events, 'shop.raw').run.facets.errorMessage.message).toContain('expectation known of raw');
  expect(JSON.stringify(events)).not.toContain('private');
  expect(assertions()).toMatchObject([{ assertion: 'known', success: false, severity: 'error' }]);
  expect(runIds).not.toContain(events[0].run.runId);
});

it('completes the update, and warns without showing the key, when events cannot be delivered', async () => {
  const { url, events } = await endpoint((response) => response.writeHead(401).end(`not ${KEY}`));
  const { exitCode, stdout, stderr } = await lakeline(['run', shop({ url, secret: 'catalog', file: 'in' })], { env });
  expect([exitCode, events.length]).toEqual([0, 1]);
  expect(stderr).toMatch(/events were lost: EISDIR.*\n.*events were lost: .* answered 401; check the API key/);
  expect(stdout + stderr).not.toContain(KEY);
});

/** Runs an update in this process, and gives its events. */
async function runsAfter(pipeline: LocalDriver, ...update: Parameters<LocalDriver['update']>) {
  const report = await pipeline.update(...update);
  const { graph } = loadLocalPipeline(pipeline.folder);
  return withLocalPipeline(pipeline.folder, 'read', (places) =>
    openLineageRuns({ ...places, graph, pipelineId: 'shop' }, report, { tables: 'test' }),
  );
}

it("aborts the runs of a stopped update, and tells nothing of a trigger's idle one", async () => {
  const pipeline = new LocalDriver(shop({ file: 'out' }));
  const stop = new AbortController();
  const stopped = await runsAfter(pipeline, {}, (runtime) => ({
    ...runtime,
    signal: stop.signal,
    onEvent: ({ message }) => message === "Flow 'raw' is STARTING." && stop.abort(),
  }));
  expect(steps([...stopped.children.flat(), stopped.update[1]])).toEqual([
    'START shop.raw',
    'ABORT shop.raw',
    'ABORT shop',
  ]);
  expect(await runsAfter(pipeline, { cause: 'SCHEDULE' })).toBeDefined();
  expect(await runsAfter(pipeline, { cause: 'SCHEDULE' })).toBeUndefined();
  expect((await runsAfter(pipeline, {})).children).toHaveLength(2);
});

it('gives up on an endpoint or a secret that does not answer, and follows no redirect', async () => {
  const runs = await runsAfter(new LocalDriver(shop({ file: 'out' })), {});
  const never = () => new Promise<never>(() => {});
  const [silent, other] = [await endpoint(never), await endpoint()];
  const moved = await endpoint((response) => response.writeHead(307, { location: other.url }).end());
  const LONG = 600_000;
  await expect(postRuns(runs, silent, never, { ofRequestMs: 20, ofUpdateMs: LONG })).rejects.toThrow(
    'did not answer within',
  );
  await expect(postRuns(runs, { ...other, secret: 's' }, never, { ofRequestMs: LONG, ofUpdateMs: 20 })).rejects.toThrow(
    'not all',
  );
  await expect(postRuns(runs, moved, never, { ofRequestMs: LONG, ofUpdateMs: LONG })).rejects.toThrow('answered 307');
  for (const text of [KEY, JSON.stringify({ apiKey: `${KEY}\n` })])
    await expect(postRuns(runs, { ...other, secret: 's' }, async () => text)).rejects.toThrow(
      /^secret s must be JSON such as \S+ "…"}, with no/,
    );
  expect(other.events).toEqual([]);
});

it.each([
  [{ url: 'catalog:5000' }, 'starts with https://'],
  [{ url: `https://me:${KEY}@catalog.example` }, 'has a login or a query'],
  [{ url: `https://catalog.example/?key=${KEY}` }, 'has a login or a query'],
  [{ url: 'http://catalog.example', secret: 's' }, 'unencrypted'],
  [{ apiKey: KEY }, 'keep the key in a secret'],
  [{ uri: 'https://catalog.example' }, 'did you mean "lakeline.openLineage.url"?'],
])('refuses the settings %j', (settings, cause) => {
  const { graph, problems } = loadLocalPipeline(shop(settings));
  expect(problems.all).toMatchObject([{ severity: 'error', message: expect.stringContaining(cause) }]);
  expect(JSON.stringify([graph, problems.all])).not.toContain(KEY);
});

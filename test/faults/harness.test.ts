import { expect, it } from 'vitest';
import { aroundWrites, forEveryCrash } from '../support/crash.js';
import { LocalDriver } from '../support/local-driver.js';

async function smallPipeline<Pipeline extends LocalDriver>(pipeline: Pipeline) {
  await pipeline.define('CREATE MATERIALIZED VIEW t AS SELECT 1 AS n');
  return pipeline;
}

it('a method, a port or a task runner that the crash matrix has never heard of counts as a write', async () => {
  const call = () => Promise.resolve();
  const runtime = { engine: { query: call, newMethod: call }, newPort: { get: call }, newRunner: call };
  const writes: string[] = [];
  const { engine, newPort, newRunner } = aroundWrites((write, name) => {
    writes.push(name);
    return write();
  })(runtime as never) as unknown as typeof runtime;
  await Promise.all([engine.query(), engine.newMethod(), newPort.get(), newRunner()]);
  expect(writes).toEqual(['newMethod', 'get', 'newRunner']);
});

it('outside a sampled file, each crash point is handed over in both ways, with the options of its driver', async () => {
  const pipeline = await smallPipeline(Object.assign(new LocalDriver(), { option: 'kept' }));
  const [resumed, takenOver] = [[], []];
  await forEveryCrash(pipeline, {}, async (crashed, { write, resumes }) => {
    expect(crashed).toHaveProperty('option', 'kept');
    (resumes ? resumed : takenOver).push(write);
  });
  expect(resumed.length).toBeGreaterThanOrEqual(8);
  expect(takenOver).toEqual(resumed);
});

it('a failure names the way of recovery and the crash point', async () => {
  const failing = forEveryCrash(await smallPipeline(new LocalDriver()), {}, () => Promise.reject(new Error('lost')));
  await expect(failing).rejects.toThrow(/^resuming after write 1 \(\w+\): lost$/);
});

import { CloudWatchClient, GetMetricStatisticsCommand } from '@aws-sdk/client-cloudwatch';
import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { randomUUID } from 'node:crypto';
import { expect, vi } from 'vitest';
import { DynamoStateStore } from '../../../lib/aws/dynamo/state-store.js';
import { WaitingPlace } from '../../../lib/aws/dynamo/waiting-place.js';
import { runExecution } from '../../../lib/aws/stack/executions.js';
import { jsonTable } from '../../scenarios/scenario.js';
import { lakeline } from '../../support/cli.js';
import { serve } from '../../support/served.js';
import { patiently } from '../../support/time-limits.js';
import type { DeployedDriver } from '../deployed-driver.js';
import { rig } from '../rig/index.js';
import { inject, statementsOf, type StackCases } from './stack-case.js';

const RAW = jsonTable('raw', 'id BIGINT');

const execute = (p: DeployedDriver, options: object, name: string = randomUUID()) =>
  runExecution(p.deployment, name, options);

async function failuresReported({ deployment }: DeployedDriver) {
  const { Datapoints } = await new CloudWatchClient({}).send(
    new GetMetricStatisticsCommand({
      Namespace: 'Lakeline',
      MetricName: 'UpdateFailed',
      Dimensions: [{ Name: 'Pipeline', Value: deployment.database }],
      StartTime: new Date(Date.now() - 3600_000),
      EndTime: new Date(Date.now() + 60_000),
      Period: 3600,
      Statistics: ['Sum'],
    }),
  );
  return Datapoints.reduce((sum, { Sum }) => sum + Sum, 0);
}

/** Starts an update, and returns while its INSERT is held back. */
async function heldBack(p: DeployedDriver, ms: number, name: string = randomUUID()) {
  await p.define(RAW);
  await p.land({ 'landing/1.json': '{"id":1}' });
  await inject(p, 'INSERT INTO DB', { fault: 'delay', ms });
  const slow = execute(p, {}, name);
  await vi.waitFor(async () => expect(await statementsOf(p, 'INSERT')).toHaveLength(1), patiently(300));
  return { slow };
}

export const executions: StackCases = {
  async 'a long statement is left to the state machine, and one follow-up serves all who come meanwhile'(p) {
    const { slow } = await heldBack(p, 33_000);
    await p.land({ 'landing/2.json': '{"id":2}' });
    const first = execute(p, { cause: 'SCHEDULE' });
    await vi.waitUntil(async () => (await p.stateItems()).some(({ sk }) => sk === 'follow-up'), patiently(300));
    const [followUp, trigger, caller] = await Promise.all([first, execute(p, { cause: 'SCHEDULE' }), execute(p, {})]);

    expect((await slow).outcome).toMatchObject({ state: 'COMPLETED', rowsWritten: 1 });
    expect(trigger.outcome).toMatchObject({ state: 'MERGED', updateId: followUp.outcome.updateId });
    expect(caller.outcome).toEqual(followUp.outcome);
    expect(caller.events).toEqual(followUp.events);
    expect(await p.reader.history(9)).toHaveLength(2);
    expect(await p.rows('SELECT count(*), sum(id) FROM raw')).toEqual(['2,3']);
  },

  async 'a trigger does not take the turn of an update that waits'(p) {
    await p.define(RAW);
    const [followUp, special] = (['follow-up', 'special'] as const).map(
      (name) => new WaitingPlace(p.deployment.stateTable, name),
    );
    await followUp.join('earlier', false);
    expect((await execute(p, { cause: 'CONTINUOUS' })).outcome).toMatchObject({ state: 'MERGED', updateId: 'earlier' });
    await followUp.leave('earlier');

    await special.join('full refresh', true);
    const tick = execute(p, { cause: 'CONTINUOUS' });
    await vi.waitUntil(() => followUp.holder(), patiently(300));
    expect(await p.reader.history(1)).toEqual([]);
    await special.leave('full refresh');
    expect((await tick).outcome.state).toBe('COMPLETED');
  },

  async 'lakeline stop cancels the query and frees the pipeline, and a redrive finishes the work'(p) {
    const name = randomUUID();
    const { slow } = await heldBack(p, 600_000, name);
    const stopped = await lakeline(['stop', '--stack', p.deployment.stack], { env: rig.env, extendEnv: false });
    expect([stopped.stdout, (await slow).status]).toEqual([expect.stringContaining('Stopped'), 'ABORTED']);
    expect(await p.reader.history(1)).toMatchObject([{ state: 'CANCELED' }]);
    expect(await statementsOf(p, 'INSERT')).toMatchObject([{ state: 'CANCELLED' }]);

    // MiniStack cannot redrive, so this sends the Lambda what Step Functions would: the aborted step's input again.
    const Payload = JSON.stringify({
      execution: { Name: name, Input: {}, RedriveCount: 1 },
      previous: { updateId: name, tasks: [], progress: { historyEvents: 90, waits: 0, lists: true } },
    });
    const FunctionName = await p.functionName('Advance');
    const redriven = JSON.parse(
      (await new LambdaClient({}).send(new InvokeCommand({ FunctionName, Payload }))).Payload.transformToString(),
    );
    expect(redriven.updateId).toBe(`${name}-redrive-1`);
    const { outcome } = await execute(p, {
      continues: { updateId: redriven.updateId, options: {}, previous: { progress: redriven.progress } },
    });
    expect(outcome).toMatchObject({ updateId: `${name}-redrive-1`, state: 'COMPLETED' });
    expect(await p.rows('SELECT count(*) FROM raw')).toEqual(['1']);
  },

  async 'the page starts, follows and stops updates, and a stopped query is not run again once it is mended'(p) {
    await p.define(RAW);
    await p.land({ 'landing/1.json': '{"id":1}' });
    const ui = await serve(['--stack', p.deployment.stack], rig.env);
    try {
      // The stack was deployed with the retail example; `define` changes only its Lambda.
      expect((await ui.ask('definition')).map.nodes.map(({ id }) => id)).toContain('gold_daily_sales');
      await inject(p, 'INSERT INTO DB', { fault: 'delay', ms: 600_000 });
      await ui.ask('start', {});
      await vi.waitFor(async () => expect(await statementsOf(p, 'INSERT')).toHaveLength(1), patiently(300));
      expect((await ui.ask('status')).activity).toBe('running');
      await ui.ask('stop', {});
      expect(await ui.ask('status')).toMatchObject({ activity: 'idle', latest: { state: 'CANCELED' } });

      await p.define(RAW.replace('SELECT *', 'SELECT id + 1 AS id'));
      expect((await ui.update()).latest).toMatchObject({ state: 'COMPLETED', datasets: [{ name: 'raw', rows: 1 }] });
      expect((await ui.ask('updates'))[0].estimatedCostUsd).toBeGreaterThan(0);
      expect((await ui.ask('query', { sql: 'SELECT id FROM raw ORDER BY id' })).rows).toEqual([['2']]);
      for (const sql of ['DELETE FROM raw', `SELECT * FROM ${p.deployment.database}.raw`])
        expect((await ui.send('api/query', { sql })).status).toBe(400);

      await inject(p, 'SELECT 41 FROM .*DB', { fault: 'delay', ms: 600_000 });
      const interest = new AbortController();
      const asked = ui.send('api/query', { sql: 'SELECT 41 FROM raw' }, { signal: interest.signal }).catch(() => {});
      await vi.waitFor(async () => expect(await statementsOf(p, 'SELECT 41')).toHaveLength(1), patiently(300));
      interest.abort();
      await asked;
      await vi.waitFor(
        async () => expect(await statementsOf(p, 'SELECT 41')).toMatchObject([{ state: 'CANCELLED' }]),
        patiently(300),
      );
    } finally {
      await ui.end();
    }
  },

  async 'an update whose history is nearly full goes on in another execution, with its outcome or its failure'(p) {
    await p.define(RAW);
    const nearlyFull = () =>
      execute(p, {
        continues: { updateId: randomUUID(), options: {}, previous: { progress: { historyEvents: 9999, waits: 0 } } },
      });
    await p.land({ 'landing/1.json': '{"id":1}' });
    expect((await nearlyFull()).outcome).toMatchObject({ state: 'COMPLETED', rowsWritten: 1 });
    await p.land({ 'landing/2.json': '{"id":"two"}' });
    expect(await nearlyFull()).toMatchObject({
      status: 'FAILED',
      cause: expect.stringMatching(/^Update \S+ is FAILED. raw: .*2.json/),
    });
  },

  async 'a definition that is deployed during an update takes effect in it'(p) {
    await p.define(RAW);
    await p.land({ 'landing/1.json': '{"id":1}' });
    await inject(p, 'INSERT INTO DB', { fault: 'throttle', times: 12 });
    const update = p.update({});
    await vi.waitUntil(async () => (await p.stateItems()).some(({ pk }) => pk === 'plans'), patiently(300));
    await p.redeploy(`${RAW} CREATE MATERIALIZED VIEW total AS SELECT sum(id) AS n FROM raw;`);
    expect(await update).toMatchObject({
      state: 'COMPLETED',
      warnings: [expect.stringContaining('another definition was deployed')],
    });
    expect(await p.rows('SELECT n FROM total')).toEqual(['1']);
  },

  async 'an execution fails, saying why, when its input is wrong or the Lambda cannot go on'(p) {
    await p.define(RAW);
    expect(await execute(p, { fullrefresh: ['raw'] })).toMatchObject({
      status: 'FAILED',
      cause: expect.stringContaining('did you mean "fullRefresh"?'),
    });
    const state = new DynamoStateStore(p.deployment);
    await state.putMany([{ partition: 'tables', key: 'raw', value: { live: { kind: 'streaming_table' } } }]);
    expect(await p.update({})).toMatchObject({
      state: 'FAILED',
      error: { message: expect.stringContaining('the advance Lambda failed') },
    });
    expect((await p.stateItems()).filter(({ sk }) => sk === 'writer')).toEqual([]);
  },

  async 'state from a newer Lakeline is refused and left as it is, and the state machine raises the alarm'(p) {
    const before = await failuresReported(p);
    await new DynamoStateStore(p.deployment).putMany([{ partition: 'pipeline', key: 'state', value: { format: 999 } }]);
    expect(await execute(p, {})).toMatchObject({
      status: 'FAILED',
      cause: expect.stringContaining('upgrade Lakeline'),
    });
    expect(await failuresReported(p)).toBe(before + 1);
    await expect(p.query('SELECT 1')).rejects.toThrow('upgrade Lakeline');
    expect((await p.stateItems()).map(({ json }) => json)).toEqual(['{"format":999}']);
  },
};

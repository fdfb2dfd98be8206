import { expect, it } from 'vitest';
import type { PipelineHost, Runner } from '../../lib/ui/host.js';
import { Monitor } from '../../lib/ui/monitor.js';
import { UpdateViews } from '../../lib/ui/update-views.js';
import { callReader, readerThrough } from '../../lib/update/report/reader.js';
import { aroundWrites } from '../support/crash.js';
import { LocalDriver } from '../support/local-driver.js';

/** Runs a real update, and gives each change in what the page would show, when it looks after every write. */
async function shownDuringUpdate(runner: Runner) {
  const pipeline = new LocalDriver();
  await pipeline.define('CREATE MATERIALIZED VIEW t AS SELECT 1 AS n');
  const shown: string[] = [];
  await pipeline.update({}, async (runtime) => {
    const reader = readerThrough((method, args) => callReader(runtime, method, args));
    // As with a stack, the state can be read while an update runs, and only reading it tells whether it has changed.
    const host: PipelineHost = {
      place: { kind: 'stack', name: 'Shop' },
      reader: async () => reader,
      runner: async () => runner,
      editMark: () => 0,
      stateMark: () => undefined,
      describe: expect.unreachable,
      runUpdate: () => expect.unreachable(),
      runRepair: () => expect.unreachable(),
      previewRepair: () => expect.unreachable(),
      stop: expect.unreachable,
      close: expect.unreachable,
    };
    const monitor = new Monitor(host, reader, new UpdateViews(reader));
    const look = async () => {
      const { activity, latest } = await monitor.status();
      const now = latest?.state === 'COMPLETED' ? `${activity}, with its last event` : activity;
      if (now !== shown.at(-1)) shown.push(now);
    };
    await look();
    return aroundWrites((write) => write().finally(look))(runtime);
  });
  return shown;
}

it.each<[Runner, string, string]>([
  ['possible', 'idle', 'running'],
  ['continuous', 'waiting', 'running'],
  ['none', 'idle', 'interrupted'],
])(
  'with the runner "%s", a pipeline is %s but for an open update, which is %s until the history has its outcome',
  async (runner, closed, open) => {
    expect(await shownDuringUpdate(runner)).toEqual([
      closed,
      open,
      `${open}, with its last event`,
      `${closed}, with its last event`,
    ]);
  },
);

import { existsSync, readFileSync, statSync } from 'node:fs';
import { create, extract } from 'tar';
import { expect, it, onTestFinished, vi } from 'vitest';
import { withLocalPipeline } from '../../lib/cli/target/local-pipeline.js';
import { lakeline } from '../support/cli.js';
import { LocalDriver } from '../support/local-driver.js';
import { localSite } from './local-site.js';
import { checkGoesOn, DEFINITION, record } from './pipeline.js';
import { checkRepairedGoesOn, REPAIRED } from './repaired.js';

const file = 'test/formats/local-1.tar.gz';

it('local state of format 1 opens, and its unfinished batch is finished', async () => {
  if (process.env.LAKELINE_RECORD && !existsSync(file)) {
    const recorded = new LocalDriver();
    await recorded.define(DEFINITION);
    await record(recorded, (tamper) => recorded.update({}, tamper));
    await create({ file, cwd: recorded.folder, gzip: { level: 9 }, portable: true }, ['.']);
  }
  const pipeline = new LocalDriver();
  await extract({ file, cwd: pipeline.folder });
  // The clock is set back, or the fixture's events would have expired by now.
  vi.setSystemTime(statSync(`${pipeline.folder}/in/2.csv`).mtimeMs + 60_000);
  onTestFinished(() => void vi.useRealTimers());
  await checkGoesOn(pipeline, () => pipeline.update({}));
});

it('local state of a newer format is refused by every command, and left as it is', async () => {
  const pipeline = new LocalDriver();
  await pipeline.define('CREATE MATERIALIZED VIEW t AS SELECT 1 AS n');
  await withLocalPipeline(pipeline.folder, 'write', ({ state }) =>
    state.commit([{ partition: 'pipeline', key: 'state', value: { format: 3 } }], []),
  );
  const stored = () => readFileSync(`${pipeline.folder}/.lakeline/pipeline.duckdb`).toString('base64');
  const before = stored();
  for (const args of [['run'], ['query', 'SELECT 1']])
    expect(await lakeline([args[0], pipeline.folder, ...args.slice(1)])).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('upgrade Lakeline'),
    });
  expect(stored() === before).toBe(true);
});

it('local state of format 2 opens, and its unfinished repairs are finished', async () =>
  checkRepairedGoesOn(await localSite(REPAIRED)));

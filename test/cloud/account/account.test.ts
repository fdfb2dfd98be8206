import { execa } from 'execa';
import { expect, it } from 'vitest';
import { bootstrap } from '../rig/cdk.js';
import { rig } from '../rig/index.js';
import { installedCommand, REPOSITORY } from '../rig/repository.js';

// Runs the suite for a real account, with the rig in the account's place.
const suite = (env: Record<string, string>) =>
  execa(
    process.execPath,
    [installedCommand('vitest'), 'run', '--config', 'test/cloud/account/vitest.config.ts', '-t', 'selective refresh'],
    {
      cwd: REPOSITORY,
      env: { ...rig.env, LAKELINE_STACKS: '1', NO_COLOR: '1', ...env },
      extendEnv: false,
      all: true,
      reject: false,
    },
  );

it('runs only against the account that is named', async () => {
  expect(await suite({})).toMatchObject({ exitCode: 1, all: expect.stringContaining('Name it') });
  expect(await suite({ LAKELINE_ACCOUNT: '123456789012' })).toMatchObject({
    exitCode: 1,
    all: expect.stringContaining(`are for account ${rig.account}`),
  });
  await bootstrap();
  expect(await suite({ LAKELINE_ACCOUNT: rig.account })).toMatchObject({
    exitCode: 0,
    all: expect.stringContaining('1 passed'),
  });
});

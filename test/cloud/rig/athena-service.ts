import type { Environment } from './environment.js';
import { installedCommand, REPOSITORY } from './repository.js';
import type { ServiceSpec } from './service.js';

export function athenaFrontSpec(url: string, trinoUrl: string, env: Environment): ServiceSpec {
  return {
    name: 'athena-front',
    command: process.execPath,
    args: [installedCommand('jiti'), 'test/cloud/athena-front/main.ts', new URL(url).port, trinoUrl],
    cwd: REPOSITORY,
    env,
    isReady: async () => (await fetch(`${url}/control/statements`, { method: 'POST' })).ok,
  };
}

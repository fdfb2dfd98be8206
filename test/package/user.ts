import { execa } from 'execa';
import { readFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { delimiter, join } from 'node:path';

/** The user's shell has none of the checkout's tools, and cannot reach AWS: without keys the CDK asks AWS nothing. */
const ENVIRONMENT = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(AWS_|CDK_|NODE_PATH$|VITEST)/.test(name))),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
  AWS_CONFIG_FILE: devNull,
  AWS_SHARED_CREDENTIALS_FILE: devNull,
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_REGION: 'us-east-1',
  CDK_DISABLE_CLI_TELEMETRY: 'true',
  CDK_DISABLE_VERSION_CHECK: 'true',
  npm_config_audit: 'false',
  npm_config_prefer_offline: 'true',
  npm_config_update_notifier: 'false',
  // npx must not make up for a missing package by fetching one.
  npm_config_yes: 'false',
};

export function start(cwd: string, [command, ...args]: string[], env: Record<string, string> = {}) {
  return execa(command, args, { cwd, env: { ...ENVIRONMENT, ...env }, extendEnv: false, stdin: 'ignore' });
}

/** Runs a command in a folder and gives its stdout. It throws, with all the output, on a failure. */
export async function run(...args: Parameters<typeof start>) {
  return (await start(...args)).stdout;
}

export const readJson = (...path: string[]) => JSON.parse(readFileSync(join(...path), 'utf8'));

import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { readDescriptor } from './descriptor.js';
import { ACCOUNT, isolatedEnvironment, REGION } from './environment.js';
import { installedCommand, REPOSITORY } from './repository.js';

const NEEDS_BOOTSTRAP = ['deploy', 'destroy', 'diff', 'import', 'rollback'];
const NODE_OPTIONS = `--require "${join(REPOSITORY, 'test/support/optimize-late.cjs')}"`;

let bootstrapping: Promise<void> | undefined;

/** Runs the repository's CDK CLI against the rig. Gives its output, and throws with that output on failure. */
export async function cdk(args: string[], { cwd = REPOSITORY }: { cwd?: string } = {}): Promise<string> {
  if (args.some((arg) => NEEDS_BOOTSTRAP.includes(arg))) await bootstrap();
  return runCli(args, cwd);
}

export function bootstrap(): Promise<void> {
  return (bootstrapping ??= bootstrapOncePerRig());
}

async function bootstrapOncePerRig(): Promise<void> {
  const { home } = readDescriptor();
  const [begun, done] = [join(home, 'bootstrapping'), join(home, 'bootstrapped')];
  // Test files run side by side, and only the one that makes the folder bootstraps the rig.
  if (!existsSync(done) && mkdirSync(begun, { recursive: true }) !== undefined) {
    // The CLI runs away from any cdk.json, whose app would be synthesized first.
    await runCli(['bootstrap', `aws://${ACCOUNT}/${REGION}`], home).finally(() => writeFileSync(done, ''));
  }
  while (!existsSync(done)) await sleep(200);
}

async function runCli(args: string[], cwd: string): Promise<string> {
  const { home, variables } = readDescriptor();
  const { all, failed } = await execa(
    process.execPath,
    [installedCommand('cdk'), '--no-notices', '--no-color', ...args],
    {
      cwd,
      // The CDK's own check of a template takes two thirds of a synthesis, and only warns. test/package/ runs it once.
      env: isolatedEnvironment(home, { ...variables, CDK_VALIDATION: 'false', NODE_OPTIONS }),
      extendEnv: false,
      stdin: 'ignore',
      all: true,
      reject: false,
    },
  );
  if (failed) throw new Error(`cdk ${args.join(' ')} failed:\n${all}`);
  return all;
}

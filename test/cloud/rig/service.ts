import { spawn } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { WAIT_LIMIT_MS } from '../../support/time-limits.js';
import type { Environment } from './environment.js';

export interface ServiceSpec {
  name: string;
  command: string;
  args: string[];
  cwd: string;
  env: Environment;
  /** May throw while the service is still starting. */
  isReady(): Promise<boolean>;
}

export interface Service {
  /** Rejects, with the end of the log, when the process ends. */
  crashed: Promise<never>;
  stop(): void;
}

/** Starts a server that lives as long as this process, and waits until it answers. */
export async function startService(spec: ServiceSpec, logFolder: string): Promise<Service> {
  const logFile = join(logFolder, `${spec.name}.log`);
  const log = openSync(logFile, 'w');
  // The service gets its own process group, so that the processes it starts (Lambda workers) end with it.
  const child = spawn(spec.command, spec.args, {
    cwd: spec.cwd,
    env: spec.env,
    stdio: ['ignore', log, log],
    detached: true,
  });
  closeSync(log);
  // The service is killed first, because the other clean-up removes the folders that it writes to.
  const kill = () => killGroup(child.pid);
  process.prependOnceListener('exit', kill);

  const failure = (what: string) => {
    const lastLines = readFileSync(logFile, 'utf8').split('\n').slice(-30).join('\n');
    return new Error(`${spec.name} ${what}. Its log ends:\n${lastLines}`);
  };
  const crashed = new Promise<never>((_, reject) => {
    child.once('error', (error) => reject(failure(`could not start (${error.message})`)));
    child.once('exit', (code, signal) => reject(failure(`ended (${signal ?? `exit code ${code}`})`)));
  });

  const deadline = Date.now() + WAIT_LIMIT_MS;
  while (!(await Promise.race([crashed, spec.isReady().catch(() => false)]))) {
    if (Date.now() > deadline) throw failure(`did not answer within ${WAIT_LIMIT_MS / 1000} s`);
    await sleep(250);
  }
  return {
    crashed,
    stop() {
      process.off('exit', kill);
      child.removeAllListeners('exit');
      kill();
    },
  };
}

function killGroup(pid: number | undefined): void {
  try {
    // The services keep nothing worth a graceful stop.
    if (pid) process.kill(-pid, 'SIGKILL');
  } catch {
    // The process group is already gone.
  }
}

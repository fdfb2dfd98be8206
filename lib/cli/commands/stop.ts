import { setTimeout as sleep } from 'node:timers/promises';
import type { DeploymentOutput } from '../../aws/contract/deployment.js';
import { UserError } from '../../common/errors.js';
import { print } from '../output/terminal.js';
import { askRuns } from '../running/run-socket.js';
import { checkFolder } from '../target/local-pipeline.js';
import { targetOf, type StackOptions, type Target } from '../target/options.js';
import { readerOf } from '../target/reader.js';

const POLL_MS = 200;
const LONGEST_WAIT_MS = 5 * 60_000;

export async function stop(folder: string | undefined, options: StackOptions): Promise<number> {
  const stopped = await stopUpdates(await targetOf(folder, options));
  print(stopped ? 'Stopped. The next update goes on from there.' : 'No update is running.');
  return 0;
}

/** Stops the running update and any that wait behind it, and waits for their end. Returns false if there was none. */
export function stopUpdates(target: Target): Promise<boolean> {
  return 'folder' in target ? stopLocally(target.folder) : stopOnStack(target.deployment);
}

async function stopLocally(folder: string): Promise<boolean> {
  checkFolder(folder);
  const stopAll = async (): Promise<boolean> => {
    const answers = [];
    for await (const answer of askRuns(folder, { method: 'stop', args: [] })) answers.push(answer);
    return answers.length > 0;
  };
  if (!(await stopAll())) return false;
  await waitWhile(stopAll);
  return true;
}

async function stopOnStack(deployment: DeploymentOutput): Promise<boolean> {
  if ((await (await import('../../aws/stack/executions.js')).stopExecutions(deployment)) === 0) return false;
  const reader = await readerOf({ deployment });
  const [latest] = await reader.history(1);
  await waitWhile(async () => {
    const [now] = await reader.history(1);
    return now?.state === 'RUNNING' && now.updateId === latest?.updateId;
  });
  return true;
}

async function waitWhile(isRunning: () => Promise<boolean>): Promise<void> {
  for (const deadline = Date.now() + LONGEST_WAIT_MS; await isRunning(); await sleep(POLL_MS)) {
    if (Date.now() > deadline)
      throw new UserError('the update has been asked to stop, and has not ended yet; lakeline logs shows where it is');
  }
}

import type { Finding } from '../lib/aws/contract/findings.js';
import type { Previous } from '../lib/aws/contract/payloads.js';
import { ownDeployment } from '../lib/aws/stack/environment.js';
import { Suspended } from '../lib/common/errors.js';
import { probeStack } from '../lib/doctor/stack/index.js';
import { Scratch } from '../lib/doctor/stack/scratch.js';
import type { Step } from './execution.js';
import { lambdaRuntime } from './runtime.js';

// The doctor is an execution like an update, so it has the pipeline's own roles and outlives the command. It takes no
// lease, since it writes only scratch tables. If this Lambda is killed, its retry or its giving up removes them.

export function asksForDoctor(options: unknown): boolean {
  return (options as { doctor?: unknown } | null)?.doctor === true;
}

export function cleanUpAfterDoctor(updateId: string): Promise<void> {
  return new Scratch(ownDeployment(), updateId).remove();
}

export async function doctorStep(updateId: string, previous: Previous): Promise<Step> {
  const ending = (findings: Finding[]): Step => ({ outcome: { updateId, state: 'COMPLETED', message: '', findings } });
  if (previous.failure) {
    await cleanUpAfterDoctor(updateId).catch(console.error);
    const detail = `${previous.failure.Error}: ${previous.failure.Cause}`.slice(0, 2000);
    return ending([{ probe: 'the advance Lambda', status: 'failed', detail, cure: 'read its log in CloudWatch' }]);
  }
  const { runtime, posted } = lambdaRuntime(undefined, updateId, { previous });
  try {
    return ending(await probeStack(runtime, new Scratch(ownDeployment(), updateId)));
  } catch (error) {
    if (!(error instanceof Suspended)) throw error;
    // A task that failed in an earlier round would be posted again unless it stays in the list.
    return { tasks: [...new Set([...(previous.tasks ?? []), ...posted()])] };
  }
}

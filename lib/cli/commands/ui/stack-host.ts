import { randomUUID } from 'node:crypto';
import type { DeploymentOutput } from '../../../aws/contract/deployment.js';
import { runExecution } from '../../../aws/stack/executions.js';
import { findDeployment } from '../../../aws/stack/find-deployment.js';
import { UserError } from '../../../common/errors.js';
import type { PipelineHost } from '../../../ui/host.js';
import { describePipeline } from '../../target/description.js';
import { readerOf } from '../../target/reader.js';
import { stopUpdates } from '../stop.js';

/** Hosts a deployed pipeline, whose updates go on when the page is closed. */
export function stackHost(deployment: DeploymentOutput): PipelineHost {
  const closing = new AbortController();
  return {
    place: { kind: 'stack', name: deployment.stack },
    // The stack may have been deployed again since it was looked up.
    describe: async () => describePipeline({ deployment: await findDeployment(deployment.stack, deployment.database) }),
    reader: (signal) => readerOf({ deployment }, signal),
    editMark: () => 0,
    stateMark: () => undefined,
    runner: () => Promise.resolve('possible'),
    async runUpdate(selection) {
      const options = { ...selection, cause: 'USER_ACTION' };
      const { status, cause, events } = await runExecution(
        deployment,
        randomUUID(),
        options,
        undefined,
        closing.signal,
      );
      if (events.length === 0 && status !== 'ABORTED')
        throw new UserError(`the execution ended as ${status}${cause ? `: ${cause}` : ''}`);
    },
    stop: async () => void (await stopUpdates({ deployment })),
    close: () => Promise.resolve(closing.abort()),
  };
}

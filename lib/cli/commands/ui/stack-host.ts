import { randomUUID } from 'node:crypto';
import type { DeploymentOutput } from '../../../aws/contract/deployment.js';
import { runExecution } from '../../../aws/stack/executions.js';
import { findDeployment } from '../../../aws/stack/find-deployment.js';
import { UserError } from '../../../common/errors.js';
import type { PipelineHost } from '../../../ui/host.js';
import type { UpdateRequest } from '../../../update/runtime.js';
import { previewOf } from '../../running/repair-preview.js';
import { describePipeline } from '../../target/description.js';
import { withStoredValues } from '../../target/erased-values.js';
import type { Target } from '../../target/options.js';
import { readerOf } from '../../target/reader.js';
import { stopUpdates } from '../stop.js';

/** Hosts a deployed pipeline, whose updates go on when the page is closed. */
export function stackHost(deployment: DeploymentOutput): PipelineHost {
  const closing = new AbortController();
  // The stack may have been deployed again since it was looked up.
  const current = async (): Promise<Target> => ({
    deployment: await findDeployment(deployment.stack, deployment.database),
  });
  const run = async (asked: Partial<UpdateRequest>): Promise<void> => {
    const options = { ...asked, cause: 'USER_ACTION' };
    const { status, cause, events } = await runExecution(deployment, randomUUID(), options, undefined, closing.signal);
    if (events.length === 0 && status !== 'ABORTED')
      throw new UserError(`the execution ended as ${status}${cause ? `: ${cause}` : ''}`);
  };
  return {
    place: { kind: 'stack', name: deployment.stack },
    describe: async () => describePipeline(await current()),
    reader: (signal) => readerOf({ deployment }, signal),
    editMark: () => 0,
    stateMark: () => undefined,
    runner: () => Promise.resolve('possible'),
    runUpdate: run,
    runRepair: (repair) =>
      'erase' in repair
        ? withStoredValues({ deployment }, repair.erase.values, (path) =>
            run({ erase: { ...repair.erase, values: path } }),
          )
        : run(repair),
    previewRepair: async (repair) =>
      'erase' in repair
        ? previewOf(await current(), { erase: { ...repair.erase, values: '' } }, repair.erase.values, {})
        : previewOf(await current(), repair, [], {}),
    stop: async () => void (await stopUpdates({ deployment })),
    close: () => Promise.resolve(closing.abort()),
  };
}

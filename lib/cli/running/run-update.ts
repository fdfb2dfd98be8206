import { randomUUID } from 'node:crypto';
import type { DeploymentOutput } from '../../aws/contract/deployment.js';
import { UsageError } from '../../common/errors.js';
import { hasEnded, summarize, type UpdateReport } from '../../update/report/summary.js';
import { INVALID_SELECTION } from '../../update/run/update.js';
import type { UpdateRequest } from '../../update/runtime.js';
import type { ConfOptions } from '../arguments.js';
import { FAILED, USAGE } from '../exit-codes.js';
import { showProgress } from '../output/progress.js';
import { printFaults, printReport } from '../output/report.js';
import { print, printProblems, say } from '../output/terminal.js';
import { CONFIGURED_BY_CONSTRUCT, targetOf, type StackOptions } from '../target/options.js';
import { LocalRun } from './local-run.js';

export interface UpdateOptions extends StackOptions, ConfOptions {
  json?: boolean;
}

type Asked = Partial<Omit<UpdateRequest, 'updateId'>>;

/** Builds the request for an update that is started by hand. Its mode is development unless `asked` says otherwise. */
export function localRequest(asked: Asked): UpdateRequest {
  const { refresh = [], fullRefresh = [], fullRefreshAll = false, mode = 'development', cause = 'USER_ACTION' } = asked;
  return { ...asked, updateId: randomUUID(), refresh, fullRefresh, fullRefreshAll, mode, cause };
}

/** Runs one update, here or on AWS, prints how it went, and gives the exit code. */
export async function runUpdate(folder: string | undefined, asked: Asked, options: UpdateOptions): Promise<number> {
  if (options.stack !== undefined && options.conf) throw new UsageError(CONFIGURED_BY_CONSTRUCT);
  const target = await targetOf(folder, options);
  const report = await ('folder' in target
    ? LocalRun.during(target.folder, options.conf, (run) =>
        run.update(localRequest(asked), ({ problems }) => {
          printProblems(problems.all);
          return showProgress();
        }),
      )
    : runOnStack(target.deployment, asked));

  if (options.json) print(JSON.stringify(report, undefined, 2));
  else printReport(report);
  printFaults(report);
  if (report.state === 'COMPLETED') return 0;
  return report.error?.class === INVALID_SELECTION ? USAGE : FAILED;
}

async function runOnStack(deployment: DeploymentOutput, asked: Asked): Promise<UpdateReport> {
  const { runExecution } = await import('../../aws/stack/executions.js');
  const updateId = randomUUID();
  say(`Update ${updateId} of ${deployment.name}. It goes on in AWS even if this command ends; lakeline stop ends it.`);
  const { onEvent, stop } = await showProgress();
  const { status, cause, events } = await runExecution(
    deployment,
    updateId,
    { ...asked, cause: 'USER_ACTION' },
    onEvent,
  ).finally(stop);
  const report = summarize(events[0]?.origin.update_id ?? updateId, events);
  if (hasEnded(report.state)) return report;
  if (status === 'ABORTED') return { ...report, state: 'CANCELED' };
  const message = `the execution ended as ${status}${cause ? `: ${cause}` : ''}`;
  return { ...report, state: 'FAILED', error: { class: status, message } };
}

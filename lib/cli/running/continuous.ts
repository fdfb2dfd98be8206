import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, UsageError, UserError } from '../../common/errors.js';
import { formatProblem } from '../../pipeline/problems.js';
import { faultsOf, type UpdateReport } from '../../update/report/summary.js';
import type { RunOptions } from '../commands/run.js';
import { exitCodeFor } from '../exit-codes.js';
import { printFaults, printReport } from '../output/report.js';
import { print, printProblems, say } from '../output/terminal.js';
import { checkFolder } from '../target/local-pipeline.js';
import { LocalRun } from './local-run.js';
import { localRequest } from './run-update.js';

const SECONDS_WHILE_BROKEN = 2;

/** Runs update after update, each with the definition as it is then, and prints only what is new. */
export async function runContinuously(folder: string | undefined, options: RunOptions): Promise<number> {
  const { stack, conf, json, interval, refresh, mode = 'production' } = options;
  if (stack !== undefined)
    throw new UsageError(
      '--continuous works only locally; for a deployed pipeline, give its construct the prop "continuous"',
    );
  if (folder === undefined) throw new UsageError("give the pipeline's folder");
  checkFolder(folder);

  const said = new Map<string, string>();
  const isNews = (topic: string, text: string): boolean => said.get(topic) !== text && said.set(topic, text).size > 0;
  const tell = (report: UpdateReport): void => {
    const worked = report.operations.length > 0 || report.datasets.some(({ rows }) => rows !== null);
    if (!isNews('faults', faultsOf(report).join()) && !worked) return;
    if (json) print(JSON.stringify(report));
    else printReport(report);
    printFaults(report);
  };

  return LocalRun.during(folder, conf, async (run) => {
    await run.listen('continuous');
    say('Running until Ctrl-C or lakeline stop. New input and edits to the definition are picked up.');
    while (!run.signal.aborted) {
      let seconds = interval ?? SECONDS_WHILE_BROKEN;
      try {
        const report = await run.update(localRequest({ refresh, mode, cause: 'CONTINUOUS' }), ({ graph, problems }) => {
          seconds = interval ?? graph.settings.triggerSeconds;
          if (isNews('warnings', problems.all.map(formatProblem).join())) printProblems(problems.all);
          return Promise.resolve({ onEvent() {}, stop() {} });
        });
        tell(report);
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        if (isNews('faults', messageOf(error))) {
          exitCodeFor(error);
          say('No update runs until that is mended.');
        }
      }
      await sleep(seconds * 1000, undefined, { signal: run.signal }).catch(() => {});
    }
    return 0;
  });
}

import { UsageError, UserError } from '../../common/errors.js';
import type { UpdateRequest } from '../../update/runtime.js';
import { localRequest, runUpdate, type UpdateOptions } from '../running/run-update.js';
import { targetOf, type StackOptions } from '../target/options.js';

export interface RunOptions extends UpdateOptions, StackOptions {
  refresh?: string[];
  fullRefresh?: string[];
  fullRefreshAll?: boolean;
  cascade?: boolean;
  replaceWhere?: Record<string, string>;
  yes?: boolean;
  mode?: UpdateRequest['mode'];
  continuous?: boolean;
  interval?: number;
}

export async function run(folder: string | undefined, options: RunOptions): Promise<number> {
  const { refresh, fullRefresh, fullRefreshAll, cascade, replaceWhere, mode, continuous, interval, yes } = options;
  if (continuous) return (await import('../running/continuous.js')).runContinuously(folder, options);
  if (interval !== undefined) throw new UsageError('--interval goes with --continuous');
  const asked = { refresh, fullRefresh, fullRefreshAll, cascade, replaceWhere, mode };
  if ((fullRefresh ?? fullRefreshAll) && !yes && process.stdin.isTTY && process.stderr.isTTY) {
    const { confirmLosses } = await import('../running/confirm-losses.js');
    if (!(await confirmLosses(await targetOf(folder, options), localRequest(asked), options.conf)))
      throw new UserError('nothing was changed');
  }
  return runUpdate(folder, asked, options);
}

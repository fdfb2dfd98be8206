import { UsageError } from '../../common/errors.js';
import type { UpdateRequest } from '../../update/runtime.js';
import { runUpdate, type UpdateOptions } from '../running/run-update.js';
import type { StackOptions } from '../target/options.js';

export interface RunOptions extends UpdateOptions, StackOptions {
  refresh?: string[];
  fullRefresh?: string[];
  fullRefreshAll?: boolean;
  mode?: UpdateRequest['mode'];
  continuous?: boolean;
  interval?: number;
}

export async function run(folder: string | undefined, options: RunOptions): Promise<number> {
  const { refresh, fullRefresh, fullRefreshAll, mode, continuous, interval } = options;
  if (continuous) return (await import('../running/continuous.js')).runContinuously(folder, options);
  if (interval !== undefined) throw new UsageError('--interval goes with --continuous');
  return runUpdate(folder, { refresh, fullRefresh, fullRefreshAll, mode }, options);
}

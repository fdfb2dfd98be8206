import * as z from 'zod';
import { checkedOptions } from '../../common/checked-options.js';
import { CAUSES, MODES, type UpdateRequest } from '../runtime.js';

const tables = z.array(z.string().toLowerCase());
const someOrAll = z.union([z.literal(true).transform(() => []), tables], 'must be true or a list of tables').optional();

const OPTIONS = z.strictObject({
  refresh: tables.default([]),
  fullRefresh: tables.default([]),
  fullRefreshAll: z.boolean().default(false),
  optimize: someOrAll,
  prune: someOrAll,
  mode: z.enum(MODES).optional(),
  cause: z.enum(CAUSES).default('API_CALL'),
  // Step Functions fills these in: the first in its console, the second for a parent execution.
  Comment: z.unknown().optional(),
  AWS_STEP_FUNCTIONS_STARTED_BY_EXECUTION_ID: z.unknown().optional(),
});

/** Reads the input of a state machine's execution. */
export function requestFrom(updateId: string, options: unknown, usualMode: UpdateRequest['mode']): UpdateRequest {
  const {
    refresh,
    fullRefresh,
    fullRefreshAll,
    optimize,
    prune,
    mode = usualMode,
    cause,
  } = checkedOptions(OPTIONS, options);
  return { updateId, refresh, fullRefresh, fullRefreshAll, optimize, prune, mode, cause };
}

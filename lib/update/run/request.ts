import * as z from 'zod';
import { checkedOptions } from '../../common/checked-options.js';
import { WORK_FOLDERS } from '../../state/keys.js';
import { CAUSES, MODES, type UpdateRequest } from '../runtime.js';

const tables = z.array(z.string().toLowerCase());
const all = z.literal(true).transform(() => []);
const someOrAll = z.union([all, tables], 'must be true or a list of tables').optional();

const OPTIONS = z.strictObject({
  refresh: tables.default([]),
  fullRefresh: tables.default([]),
  fullRefreshAll: z.boolean().default(false),
  cascade: z.boolean().optional(),
  replaceWhere: z.record(z.string().toLowerCase(), z.string()).optional(),
  optimize: someOrAll,
  prune: someOrAll,
  rewind: z
    .strictObject({ tables: tables.min(1), back: z.int().positive().optional(), to: z.string().min(1).optional() })
    .optional(),
  reload: z.union([all, z.array(z.string().min(1))], 'must be true or a list of paths').optional(),
  erase: z
    .strictObject({
      table: z.string().toLowerCase(),
      column: z.string().toLowerCase(),
      values: z
        .string('must name an object in the work bucket, since an input is kept in the history')
        .regex(
          new RegExp(`^${WORK_FOLDERS.erasures}/\\w[\\w.-]*$`),
          `must be ${WORK_FOLDERS.erasures}/NAME, an object in the work bucket`,
        ),
    })
    .optional(),
  mode: z.enum(MODES).optional(),
  cause: z.enum(CAUSES).default('API_CALL'),
  // Step Functions fills these in: the first in its console, the second for a parent execution.
  Comment: z.unknown().optional(),
  AWS_STEP_FUNCTIONS_STARTED_BY_EXECUTION_ID: z.unknown().optional(),
});

/** A rule that is given no input of its own passes on the whole event of another pipeline's update. */
const UPDATE_ENDED = z.object({ source: z.literal('lakeline'), 'detail-type': z.string(), detail: z.object({}) });

/** Reads the input of a state machine's execution. */
export function requestFrom(updateId: string, options: unknown, usualMode: UpdateRequest['mode']): UpdateRequest {
  const given = UPDATE_ENDED.safeParse(options).success ? { cause: 'UPSTREAM_UPDATE' } : options;
  const { mode = usualMode, ...asked } = checkedOptions(OPTIONS, given);
  delete asked.Comment;
  delete asked.AWS_STEP_FUNCTIONS_STARTED_BY_EXECUTION_ID;
  return { updateId, ...asked, mode };
}

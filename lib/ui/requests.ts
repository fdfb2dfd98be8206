import * as z from 'zod';
import { checkedOptions } from '../common/checked-options.js';
import { UsageError } from '../common/errors.js';
import type { Repair } from './api.js';

export const TABLE = z.string().regex(/^\w+$/, 'must be the name of a table');

/** A value with a line break would reach a local erasure as two values. */
const LINE = z.string().regex(/^[^\0\r\n]+$/, 'must be one line of text, and not empty');

const REPAIRS = z.strictObject({
  rewind: z
    .strictObject({
      tables: z.array(TABLE.toLowerCase()).min(1, 'must name a table'),
      back: z.int('must be a whole number').positive('must be above zero').optional(),
      to: LINE.optional(),
    })
    .refine(({ back, to }) => (back === undefined) !== (to === undefined), 'must have either "back" or "to"')
    .optional(),
  reload: z.array(LINE).optional(),
  erase: z
    .strictObject({
      table: TABLE.toLowerCase(),
      column: LINE.toLowerCase(),
      values: z.array(LINE).min(1, 'must hold a value'),
    })
    .optional(),
});

/** Reads the body of a request for a repair, or for its dry run. */
export function repairFrom(given: unknown): Repair {
  const { rewind, reload, erase } = checkedOptions(REPAIRS, given);
  const [repair, other] = [rewind && { rewind }, reload && { reload }, erase && { erase }].filter(Boolean);
  if (!repair || other) throw new UsageError('ask for one repair: rewind, reload or erase');
  return repair;
}

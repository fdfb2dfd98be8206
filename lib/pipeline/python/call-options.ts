// These are the arguments of DLT's functions in Python. One that is None does not arrive.
import * as z from 'zod';
import { UserError } from '../../common/errors.js';
import { REFRESH_POLICIES } from '../graph.js';
import { ONE_TIMELINE, WHOLE_ROWS } from '../sql-file/change-clauses.js';
import type { Column } from './frames/plan.js';

function oneOrMore<Item>(item: z.ZodType<Item>, fault: string): z.ZodOptional<z.ZodType<Item[]>> {
  return z.union([z.array(item), item.transform((one) => [one])], fault).optional();
}

const isColumn = (value: unknown): boolean => typeof value === 'object' && !Array.isArray(value);
const column = z.union([z.string(), z.custom<Column>(isColumn)], 'must be a Column, or SQL as text');
const columns = oneOrMore(column, 'must be a list of columns');
const names = oneOrMore(z.string(), 'must be a list of names');
const flag = z.boolean().optional();
const text = z.union([z.string(), z.number(), z.boolean()]).transform(String);

const replacing = { replace_where: column.optional(), replace_using: columns, sequence_by: columns, depends_on: names };

export const VIEW_OPTIONS = z.strictObject({
  comment: z.string().optional(),
  table_properties: z.record(z.string(), text).optional(),
});

export const TABLE_OPTIONS = VIEW_OPTIONS.extend({
  ...replacing,
  schema: z
    .union([z.string(), z.looseObject({ fields: z.array(z.unknown()) })], 'must be text or a StructType')
    .optional(),
  partition_cols: names,
  cluster_by: names,
  cluster_by_auto: flag,
  path: z.string().optional(),
  format: z.string().optional(),
  temporary: flag,
  private: flag,
  refresh_policy: z.string().toLowerCase().pipe(z.enum(REFRESH_POLICIES)).optional(),
  auto_ttl: z.strictObject({ timestamp_column: z.string(), expire_in_days: z.int().min(0).max(99_999) }).optional(),
});

export const FLOW_OPTIONS = z.strictObject({
  ...replacing,
  target: z.string(),
  comment: z.string().optional(),
  once: flag,
});

export const CHANGE_OPTIONS = z.strictObject({
  target: z.string(),
  source: z.string(),
  keys: columns.unwrap(),
  sequence_by: columns,
  stored_as_scd_type: z.preprocess((type) => Number(type ?? 1), z.literal([1, 2], 'must be 1 or 2')),
  apply_as_deletes: column.optional(),
  apply_as_truncates: column.optional(),
  column_list: columns,
  except_column_list: columns,
  track_history_column_list: columns,
  track_history_except_column_list: columns,
  ignore_null_updates: flag,
  ignore_null_updates_column_list: columns,
  ignore_null_updates_except_column_list: columns,
  comment: z.string().optional(),
  once: flag,
  depends_on: names,
});

export type ColumnOption = string | Column;
export type TableOptions = z.output<typeof TABLE_OPTIONS>;
export type FlowOptions = z.output<typeof FLOW_OPTIONS>;
export type ChangeOptions = z.output<typeof CHANGE_OPTIONS>;

const WAYS_OUT: Record<string, string> = {
  row_filter: 'govern access in AWS, since without it everyone would see every row',
  system_sequence_by: ONE_TIMELINE,
  columns_to_update: WHOLE_ROWS,
  where: 'filter the changes in a view, and apply them from that',
};

export function refuseLacking(options: Record<string, unknown>): void {
  if (/^bitemporal$/i.test(String(options.stored_as_scd_type)))
    throw new UserError(`a bitemporal table is not supported; ${ONE_TIMELINE}`);
  const lacking = Object.keys(WAYS_OUT).find((name) => name in options);
  if (lacking) throw new UserError(`${lacking} is not supported; ${WAYS_OUT[lacking]}`);
}

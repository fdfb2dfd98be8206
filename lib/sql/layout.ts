import { identifier } from './quote.js';

export const LAYERS = ['bronze', 'silver', 'gold'] as const;
/** A layer says how refined a table is. On AWS each layer has its own bucket. */
export type Layer = (typeof LAYERS)[number];

export const TIME_TRANSFORMS = ['year', 'month', 'day', 'hour'] as const;

export interface PartitionField {
  column: string;
  transform?: (typeof TIME_TRANSFORMS)[number];
}

/** Returns SQL whose distinct values are the field's partitions. */
export function partitionValue({ column, transform }: PartitionField): string {
  return transform ? `date_trunc('${transform}', ${identifier(column)})` : identifier(column);
}

export function partitionName({ column, transform }: PartitionField): string {
  return transform ? `${transform}(${column})` : column;
}

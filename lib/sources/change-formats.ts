/** The rows of these formats are change events, and `pipeline/cdc/presets.ts` tells how each is applied. */
export type ChangeFormat = 'debezium' | 'dms';

/** The readers of change formats add these columns to each row. */
export const FEED_COLUMNS = { operation: '_op', position: '_position', time: '_changed_at' };

import type { ChangePlan } from '../../state/format/write.js';
import { columnList } from '../batch.js';
import { perKey, type Touched } from './history.js';
import { SEQ } from './plan.js';

/** Selects the rows of REPLACE USING: all of a key's events that have its highest sequence. Equal rows are no tie. */
export function highestRows(plan: ChangePlan, { events }: Touched): string {
  return `SELECT ${columnList([...plan.keys, ...plan.values])}, false AS "__tied"
    FROM (SELECT *, rank() OVER (${perKey(plan)} ORDER BY ${SEQ} DESC) AS "__age" FROM (${events})) WHERE "__age" = 1`;
}

import { sameValues } from '../../sql/comparing.js';
import { identifier } from '../../sql/quote.js';
import type { ChangePlan } from '../../state/format/write.js';
import { STEPS } from '../../state/keys.js';
import { columnList, timeLiteral, type Batch } from '../batch.js';
import type { Tables } from './history.js';
import { OP, RECORDED_AT, SEQ } from './plan.js';

/**
 * Forgets deletes and truncates that are past the retention, with the events that they override. The table stays as it is,
 * but an older change that arrives after this is no longer held back. Type 2 needs every event to rebuild a history.
 */
export async function forgetExpired(
  batch: Batch,
  plan: ChangePlan,
  { target, remembered }: Tables,
  now: string,
): Promise<void> {
  if (plan.retentionSeconds === undefined || plan.scdType === 2) return;
  const expired = `<= date_add('second', ${-plan.retentionSeconds}, ${timeLiteral(now)})`;
  const recordedAt = identifier(RECORDED_AT.name);
  const oldTruncate = `${OP} = 'truncate' AND ${recordedAt} ${expired}`;
  await batch.run(STEPS.forgetTruncates, {
    kind: 'write',
    sql: `DELETE FROM ${remembered} WHERE (${oldTruncate}) OR ${SEQ} < (SELECT max(${SEQ}) FROM ${remembered} WHERE ${oldTruncate})`,
  });
  const keys = columnList(plan.keys);
  await batch.run(STEPS.forgetDeletedKeys, {
    kind: 'write',
    sql: `MERGE INTO ${remembered} AS t USING (
  SELECT ${keys} FROM (
    SELECT ${keys}, ${recordedAt} ${expired} AS "__forgettable" FROM ${remembered} WHERE ${OP} <> 'truncate'
    UNION ALL SELECT ${keys}, false FROM ${target}
  ) GROUP BY ${keys} HAVING bool_and("__forgettable")
) AS s ON ${sameValues(plan.keys, 't', 's')}
WHEN MATCHED AND t.${OP} <> 'truncate' THEN DELETE`,
  });
}

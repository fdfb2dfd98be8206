import { identifier } from '../sql/quote.js';
import { BATCH_COLUMN } from '../sql/storage.js';
import { isNested, type Field } from '../sql/types.js';

// A MERGE joins its source to its target, and Athena gives all the rows of one key to one machine. The new rows have no
// key, and a whole batch has just one. So the join also gets a bucket, which changes no match.

/** These pieces of a MERGE are empty if the engine needs no buckets. */
export interface Spreading {
  /** Each item ends the select list of its part of the source. */
  newRowItem: string;
  clearedItem: string;
  /** This follows the relation of the cleared keys. */
  clearedJoin: string;
  /** This follows the condition on the target `t` and the source `s`. */
  condition: string;
}

const BUCKET = '"__bucket"';
const MOST_HASHED = 4;

/** With `byBatch`, the cleared keys are batch numbers, and the target's rows are spread by some of their `columns`. */
export function spreading(buckets: number, columns: Field[], byBatch: boolean): Spreading {
  if (buckets === 1) return { newRowItem: '', clearedItem: '', clearedJoin: '', condition: '' };
  const texts = columns
    .filter(({ type }) => byBatch && !isNested(type) && type.kind !== 'varbinary')
    .slice(0, MOST_HASHED)
    .map(({ name }) => `coalesce(CAST(t.${identifier(name)} AS varchar), '')`);
  const newRowItem = `, CAST(-1 - floor(random() * ${buckets}) AS bigint) AS ${BUCKET}`;
  // This zero is computed from the target, since only then does the bucket count among the join's keys.
  const zero = `least(coalesce(t.${identifier(BATCH_COLUMN)}, 0), 0)`;
  if (texts.length === 0)
    return { newRowItem, clearedItem: ', 0', clearedJoin: '', condition: ` AND s.${BUCKET} = ${zero}` };
  return {
    newRowItem,
    clearedItem: `, ${BUCKET}`,
    clearedJoin: ` CROSS JOIN UNNEST(sequence(0, ${buckets - 1})) AS b (${BUCKET})`,
    condition: ` AND s.${BUCKET} = crc32(to_utf8(${texts.join(' || ')})) % ${buckets}`,
  };
}

import { isInteger } from '../../../sql/coercion.js';
import { identifier } from '../../../sql/quote.js';
import { DAY, type JoinSide, type Time, type TimeGap } from './time-gap.js';

// An engine matches rows by a join's equalities and only then tests their times, so with few keys it tries almost every
// pair. Time is therefore cut into buckets as long as the gap, and a row is tried against only two of them.

/** A tick is rounded, so the gap in ticks is this much wider at each end. */
const MARGIN = 3;
/** Whole numbers are divided by this, so that adding a gap to one cannot overflow. */
const NUMBERS_PER_TICK = 2;
/** Athena's date_add takes a count of 32 bits. */
const MOST_SECONDS = 2 ** 31 - 2;

/** Returns SQL for a time as a bigint. */
function ticks({ path, type }: Time, relation: string): string {
  const time = `${identifier(relation)}.${path}`;
  if (isInteger(type)) return `(CAST(${time} AS bigint) / ${NUMBERS_PER_TICK})`;
  return type.kind === 'date'
    ? `(date_diff('day', DATE '1970-01-01', ${time}) * ${DAY})`
    : `date_diff('millisecond', TIMESTAMP '1970-01-01 00:00:00.000000', ${time})`;
}

function inTicks({ times, low, high }: TimeGap): [low: number, high: number] {
  const tick = isInteger(times[0].type) ? NUMBERS_PER_TICK : 1;
  return [Math.floor(low / tick) - MARGIN, Math.ceil(high / tick) + MARGIN];
}

/** Returns equalities of which every pair within the gap meets exactly one. */
export function bucketMatches(gap: TimeGap, sides: JoinSide[]): string[] {
  const [low, high] = inTicks(gap);
  const length = Math.max(high - low, 1);
  const [left, right] = gap.times.map((time) => ticks(time, sides[time.side]!.name));
  // Division rounds towards zero, which only makes the bucket around zero longer.
  return ['', ' + 1'].map((next) => `${right} / ${length} = (${left} + ${low}) / ${length}${next}`);
}

/** Selects those of one side's `rows` whose time is within the gap of the range of the other side's `partners`. */
export function withinReach(gap: TimeGap, side: 0 | 1, rows: string, partners: string): string {
  const [own, other] = [gap.times[side], gap.times[1 - side]!];
  const [least, most] = inTicks(gap);
  const [low, high] = side === 1 ? [least, most] : [-most, -least];
  // A bare timestamp lets an engine skip what lies outside the range.
  const isBare =
    gap.times.every(({ type }) => type.kind === 'timestamp') && Math.max(-low, high, low, -high) / 1000 < MOST_SECONDS;
  const [time, from, to] = isBare
    ? [
        `r.${own.path}`,
        `date_add('second', ${Math.floor(low / 1000)}, min(p.${other.path}))`,
        `date_add('second', ${Math.ceil(high / 1000)}, max(p.${other.path}))`,
      ]
    : [ticks(own, 'r'), `min(${ticks(other, 'p')}) + ${low}`, `max(${ticks(other, 'p')}) + ${high}`];
  const range = `SELECT ${from} AS low, ${to} AS high FROM (${partners}) AS p`;
  return `SELECT r.* FROM (${rows}) AS r JOIN (${range}) AS reach ON ${time} >= reach.low AND ${time} <= reach.high`;
}

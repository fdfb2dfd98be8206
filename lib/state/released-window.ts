import type { TimeWindow } from '../sql/time-windows.js';

// Format 1's first release hashed the SQL that it generated for a time window. This file copies that generator, so that
// its checkpoints are still recognized. No statement is made from it, and it must never change.

export function releasedWindowSql({ time: timeSql, length, slide, offset }: TimeWindow): string {
  const time = `CAST(${timeSql} AS timestamp(6))`;
  const second = `date_trunc('second', ${time})`;
  const sinceSlide = `((date_diff('second', TIMESTAMP '1970-01-01 00:00:00.000000', ${second}) - ${offset}) % ${slide} + ${slide}) % ${slide}`;
  const ages = `filter(transform(sequence(0, ${Math.ceil(length / slide) - 1}), __i -> ${sinceSlide} + __i * ${slide}), __age -> __age < ${length})`;
  const bounds = `ROW(date_add('second', -__age, ${second}), date_add('second', ${length} - __age, ${second}))`;
  const window = `CAST(${bounds} AS row("start" timestamp(6), "end" timestamp(6)))`;
  return `UNNEST(transform(${ages}, __age -> ROW(${window}, ${time})))`;
}

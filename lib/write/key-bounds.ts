import type { TimeBound } from '../sql/incremental/derive.js';
import { identifier, literal } from '../sql/quote.js';
import { typedNull } from '../sql/storage.js';
import { typeName, type Field } from '../sql/types.js';
import type { KeyRange } from '../state/format/write.js';

// Athena prunes files only by literals, so the touched keys are read and written into the statements.

const MOST_TIME_RANGES = 16;

/** Tells whether a type's values can be written as literals that mean exactly the same. */
export function hasLiterals({ type }: Field): boolean {
  return ['boolean', 'integer', 'bigint', 'decimal', 'varchar', 'date', 'timestamp'].includes(type.kind);
}

export function keyLiteral(text: string | null, { type }: Field): string {
  return text === null ? typedNull(type) : `CAST(${literal(text)} AS ${typeName(type)})`;
}

/** Returns a condition that all the keys meet, on a relation that has the key columns. */
export function boundsSql(ranges: KeyRange[], relation: string): string {
  const conditions = ranges.flatMap((range) => {
    if (!range.values) return [];
    const [column, values] = [
      `${relation}.${identifier(range.name)}`,
      range.values.map((text) => keyLiteral(text, range)),
    ];
    const among = range.between
      ? `${column} >= ${values[0]} AND ${column} <= ${values[1]}`
      : `${column} IN (${values.join(', ')})`;
    return `(${[...(values.length > 0 ? [among] : []), ...(range.hasNull ? [`${column} IS NULL`] : [])].join(' OR ')})`;
  });
  return conditions.join(' AND ') || 'true';
}

/** Replaces each marker with a bound on a time, which follows from the key that is truncated from that time. */
export function withTimeBounds(sql: string, timeBounds: TimeBound[], ranges: KeyRange[]): string {
  return timeBounds.reduce((text, { marker, key, time, unit }) => {
    const range = ranges.find(({ name }) => name === key);
    if (!range?.values || range.hasNull || !['date', 'timestamp'].includes(range.type.kind))
      return text.replace(marker, 'true');
    const sorted = range.values.toSorted();
    const spans =
      range.between || sorted.length > MOST_TIME_RANGES
        ? [[sorted[0]!, sorted.at(-1)!]]
        : sorted.map((value) => [value, value]);
    const conditions = spans.map(
      ([low, high]) =>
        `${time} >= ${keyLiteral(low!, range)} AND ${time} < date_add('${unit}', 1, ${keyLiteral(high!, range)})`,
    );
    return text.replace(marker, () => `(${conditions.join(' OR ')})`);
  }, sql);
}

// Avro and Debezium both write decimals as bytes, and dates and times as counts. These functions turn them into text.

export const PER_SECOND = { milliseconds: 1000n, microseconds: 1_000_000n, nanoseconds: 1_000_000_000n };

/** `bytes` are the unscaled value, big-endian and in two's complement. */
export function decimalText(bytes: Buffer, scale: number): string {
  const unscaled = bytes.length === 0 ? 0n : BigInt.asIntN(bytes.length * 8, BigInt(`0x${bytes.toString('hex')}`));
  if (scale <= 0) return String(unscaled * 10n ** BigInt(-scale));
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, '0');
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** A count too great for a date stays a count, which then fits no timestamp. */
export function timestampText(sinceEpoch: bigint, perSecond: bigint): string {
  const fraction = ((sinceEpoch % perSecond) + perSecond) % perSecond;
  const second = new Date(Number((sinceEpoch - fraction) / perSecond) * 1000);
  if (Number.isNaN(second.getTime())) return String(sinceEpoch);
  return `${second.toISOString().slice(0, -5)}.${String(fraction).padStart(String(perSecond).length - 1, '0')}`;
}

export function dateText(days: bigint): string {
  return timestampText(days * 86_400n, 1n).replace(/T.*/, '');
}

/** Iceberg on Athena has no type for a time of day, so that is kept as text. */
export function timeText(sinceMidnight: bigint, perSecond: bigint): string {
  const size = sinceMidnight < 0n ? -sinceMidnight : sinceMidnight;
  const hours = String(size / perSecond / 3600n).padStart(2, '0');
  return `${sinceMidnight < 0n ? '-' : ''}${hours}${timestampText(size, perSecond).replace(/.*T\d\d/, '')}`;
}

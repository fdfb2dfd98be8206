// This file works out the digits that Java gives a double or a real, where they are not DuckDB's.

/** Holds the decimal digits of a number, and the power of ten of the last digit. */
type Digits = [digits: bigint, power: number];

const bitsOf = (number: bigint): number => number.toString(2).length;
const scaled = (twos: number, fives: number): bigint => 2n ** BigInt(twos) * 5n ** BigInt(fives);

/** The gap to the next double is 2 ** `gap`. */
function binaryParts(size: number): { units: bigint; gap: number } {
  const bits = new BigUint64Array(Float64Array.of(size).buffer)[0]!;
  const [exponent, fraction] = [Number(bits >> 52n), BigInt.asUintN(52, bits)];
  return { units: exponent > 0 ? fraction + 2n ** 52n : fraction, gap: Math.max(exponent, 1) - 1075 };
}

/** A number that fits a long is written in full, but for the digits that a quarter of the gap would cover. */
function wholeDigits(size: number, gap: number): Digits {
  const dropped = gap > 2 ? String(2 ** (gap - 2)).length - 1 : 0;
  const unit = 10n ** BigInt(dropped);
  return [(BigInt(size) + unit / 2n) / unit, dropped];
}

/** Does long division, until the remainder is within half a gap of either end of the last digit. */
function dividedDigits(units: bigint, gap: number): Digits {
  const zeros = bitsOf(units & -units) - 1;
  const [odd, top] = [units >> BigInt(zeros), bitsOf(units) - 1];
  // Java estimates the first digit's power in this way. The estimate can be one too high.
  const first = Math.floor((Number(units) / 2 ** top - 1.5) * 0.289529654 + 0.176091259 + (top + gap) * Math.log10(2));
  const marginTwos = gap - (odd === 1n ? 2 : 1);
  const least = Math.min(marginTwos, first);
  const [fives, unitFives] = [Math.max(-first, 0), Math.max(first, 0)];
  const unit = scaled(first - least, unitFives);
  let [rest, margin] = [odd * scaled(gap + zeros - least, fives), scaled(marginTwos - least, fives)];
  // Java uses longs where it expects them to suffice. There an exact end does not count, and a sum can wrap around.
  const fiveBits = (count: number): number => (count > 0 ? bitsOf(scaled(0, count)) : 0);
  const inLongs =
    bitsOf(odd) + gap + zeros - least + fiveBits(fives) < 64 && first - least + 1 + fiveBits(unitFives + 1) < 64;

  for (let digits = 0n, power = first; ; power--) {
    digits = digits * 10n + rest / unit;
    [rest, margin] = [(rest % unit) * 10n, margin * 10n];
    const wrapped = inLongs && BigInt.asIntN(64, margin) <= 0n;
    const down = wrapped || rest < margin;
    const up = wrapped || (inLongs ? BigInt.asIntN(64, rest + margin) > unit * 10n : rest + margin >= unit * 10n);
    if (power === first || !(down || up)) continue;
    const isNearerUp = rest > unit * 5n || (rest === unit * 5n && digits % 2n === 1n);
    return [up && (!down || isNearerUp) ? digits + 1n : digits, power];
  }
}

/**
 * Writes a finite double other than zero, below 1e-7 or from 2 ** 53 in size, as Athena's CAST does. These digits read
 * back as the same double, but are not always the fewest that do.
 */
export function extremeDoubleText(text: string): string {
  const size = Math.abs(Number(text));
  const { units, gap } = binaryParts(size);
  const [number, power] = size >= 1 && size < 2 ** 63 ? wholeDigits(size, gap) : dividedDigits(units, gap);
  const digits = String(number);
  const fraction = digits.slice(1).replace(/0+$/, '') || '0';
  return `${text.startsWith('-') ? '-' : ''}${digits[0]}.${fraction}E${power + digits.length - 1}`;
}

/** Returns the fewest digits that read back as a real. Of two such texts it takes the nearer, or else the even one. */
export function shortestReal(text: string): string {
  const real = Math.fround(Number(text));
  const [mantissa, exponent] = Math.abs(real).toExponential(100).replace('.', '').split('e') as [string, string];
  for (let count = 1; ; count++) {
    const [below, rest] = [Number(mantissa.slice(0, count)), mantissa.slice(count).replace(/0+$/, '')];
    const isNearerUp = rest > '5' || (rest === '5' && below % 2 === 1);
    const found = (isNearerUp ? [below + 1, below] : [below, below + 1])
      .map((digits) => Math.sign(real) * Number(`${digits}e${Number(exponent) + 1 - count}`))
      .find((candidate) => Math.fround(candidate) === real);
    if (found !== undefined) return String(found).replace(/^-?\d+$/, '$&.0');
  }
}

import { NotLocalError, SqlError } from '../../../common/errors.js';
import { extremeDoubleText, shortestReal } from './float-text.js';
import type { NodeFunction } from './functions.js';

const THOUSANDS = ['', 'K', 'M', 'B', 'T', 'Q'];
const LARGEST_COMBINATION = 5;
const MOST_COMBINED_ELEMENTS = 100_000;

/** Returns the digits of two decimals, brought to one scale. */
function aligned(a: string, b: string): [bigint, bigint, scale: number] {
  const parts = [a, b].map((text) => text.split('.') as [string, string?]);
  const scale = Math.max(...parts.map(([, fraction = '']) => fraction.length));
  const [x, y] = parts.map(([whole, fraction = '']) => BigInt(whole + fraction.padEnd(scale, '0')));
  return [x!, y!, scale];
}

function magnitude(number: bigint): bigint {
  return number < 0n ? -number : number;
}

function withPoint(digits: bigint, scale: number): string {
  const text = String(magnitude(digits)).padStart(scale + 1, '0');
  return `${digits < 0n ? '-' : ''}${text.slice(0, text.length - scale)}.${text.slice(text.length - scale)}`;
}

/** Each script's digits are ten code points in a row, and no two such runs touch in the first plane. */
function digitValue(digit: string): string {
  let value = 0;
  while (/\p{Nd}/u.test(String.fromCharCode(digit.charCodeAt(0) - value - 1))) value++;
  return String(value);
}

/** Lists the combinations in Athena's order, where the last position changes slowest. */
function combinations(length: number, size: number): number[][] {
  if (size === 0) return [[]];
  return Array.from({ length }, (_, last) => combinations(last, size - 1).map((rest) => [...rest, last + 1])).flat();
}

export const numberFunctions = {
  /** Divides at the greater of the two scales, and rounds a half away from zero. */
  decimalQuotient(dividend, divisor) {
    const [a, b, scale] = aligned(dividend, divisor);
    const size = (2n * magnitude(a) * 10n ** BigInt(scale) + magnitude(b)) / (2n * magnitude(b));
    // Other quotients that are too long fail on both engines. These wrap round on Trino, into what seems to fit.
    if (size < 2n ** 128n && 2n ** 128n - size < 10n ** 38n)
      throw new NotLocalError('a decimal quotient of 39 digits', 0);
    return withPoint(a < 0n === b < 0n ? size : -size, scale);
  },
  decimalRemainder(dividend, divisor) {
    const [a, b, scale] = aligned(dividend, divisor);
    return withPoint(a % b, scale);
  },
  formatNumber(text) {
    let [size, unit] = [Math.abs(Number(text)), 0];
    for (; size >= 1000 && unit < THOUSANDS.length - 1; unit++) size /= 1000;
    // Athena gives every negative number two places.
    const digits = Number(size.toFixed(size < 10 || text.startsWith('-') ? 2 : size < 100 ? 1 : 0));
    return `${text.startsWith('-') ? '-' : ''}${digits}${THOUSANDS[unit]}`;
  },
  extremeDoubleText,
  shortestReal,
  shortestDouble: (text) => String(Number(text)),
  asciiDigits: (text) => text.replace(/\p{Nd}/gu, (digit) => (digit.length > 1 ? digit : digitValue(digit))),
  hexadecimalDouble(text) {
    const [, sign, whole, fraction, power] = /(-?)0x([\da-f]*)\.?([\da-f]*)p([+-]?\d+)/i.exec(text)!;
    const digits = Number(`0x${whole}${fraction}`);
    // The power is applied in two steps, as the whole of it may be beyond a double where the result is not.
    const exponent = Number(power) - 4 * fraction!.length;
    const half = Math.trunc(exponent / 2);
    return `${sign}${digits && digits * 2 ** half * 2 ** (exponent - half)}`;
  },
  /**
   * Takes each element's comparisons with those before it. V8 sorts a short list by the same steps as Java, so even a
   * comparator that contradicts itself, as most do at a NULL, gives Athena's order.
   */
  sortedPositions(comparisons) {
    const signs = JSON.parse(comparisons) as number[][];
    const sorted = [...signs.keys()].sort((a, b) => (a > b ? signs[a]![b]! : -signs[b]![a]!));
    return JSON.stringify(sorted.map((index) => index + 1));
  },
  /** Returns the positions of the elements of each combination. */
  combinations(length, size) {
    const [n, k] = [Number(length), Number(size)];
    if (k < 0 || k > LARGEST_COMBINATION)
      throw new SqlError(`combinations needs a size from 0 to ${LARGEST_COMBINATION}`, 0);
    const count = Array.from({ length: k }).reduce<number>((ways, _, index) => (ways * (n - index)) / (index + 1), 1);
    if (count * k > MOST_COMBINED_ELEMENTS) throw new SqlError('combinations exceed max size', 0);
    return JSON.stringify(combinations(n, k));
  },
} satisfies Record<string, NodeFunction>;

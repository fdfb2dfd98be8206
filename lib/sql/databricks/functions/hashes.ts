// This file computes Spark's Murmur3 and XXH64. Both start from 42, and take the hash of each value as the seed of the
// next. Athena's own xxhash64 takes no seed, and its integers do not wrap.
import { isInteger } from '../../coercion.js';
import { BIGINT, INTEGER, type SqlType } from '../../types.js';
import { epochMicros } from '../instants.js';
import { warnOfInferredWidth } from '../lost-in-storage.js';
import { castTo, fieldOf, sharing, type Value } from '../values.js';
import { withoutNulls, type CallSite, type Rule, type Rules } from './rule.js';

/** Reverses the bytes of a word in hex. */
function swapped(hex: string, bytes: number): string {
  const groups = Array.from({ length: bytes }, (_, index) => `$${bytes - index}`);
  return `regexp_replace(${hex}, '${'(..)'.repeat(bytes)}', '${groups.join('')}')`;
}

/** Computes a float's IEEE 754 bits, with one zero and one NaN, by arithmetic that both engines do exactly. */
function floatBits(float: string, exponentBits: number, fractionBits: number): string {
  const [bias, unit] = [2n ** BigInt(exponentBits - 1) - 1n, 2n ** BigInt(fractionBits)];
  const infinity = (2n * bias + 1n) * unit;
  const size = `abs(CAST(${float} AS double))`;
  const exponent = `greatest(_h - if(power(2, _h) > ${size}, 1, 0) + if(power(2, _h + 1) <= ${size}, 1, 0), ${1n - bias})`;
  const bits = `CAST(_h + ${bias - 1n} AS bigint) * ${unit} + CAST(${size} / power(2, _h) * ${unit} AS bigint)`;
  const magnitude = `if(is_infinite(${float}), ${infinity}, ${chained(`floor(log2(${size}))`, [exponent, bits])})`;
  const sign = `if(${float} < 0, -${2n ** BigInt(exponentBits + fractionBits) - 1n} - 1, 0)`;
  return `CASE WHEN ${float} = 0 THEN 0 WHEN is_nan(${float}) THEN ${infinity + unit / 2n} ELSE ${magnitude} + ${sign} END`;
}

function scalarBytes(call: CallSite, { sql, type }: Value): string {
  const word = (number: string, bytes: 4 | 8): string =>
    swapped(`to_hex(to_big_endian_${bytes * 8}(CAST(${number} AS ${bytes === 4 ? 'integer' : 'bigint'})))`, bytes);
  if (type.kind === 'unknown') return 'CAST(NULL AS varchar)';
  if (type.kind === 'varchar') return `to_hex(to_utf8(${sql}))`;
  if (type.kind === 'varbinary') return `to_hex(${sql})`;
  if (type.kind === 'timestamp') return word(epochMicros(sql), 8);
  if (type.kind === 'date') return word(`date_diff('day', DATE '1970-01-01', ${sql})`, 4);
  if (type.kind === 'double') return word(floatBits(sql, 11, 52), 8);
  if (type.kind === 'real') return word(floatBits(sql, 8, 23), 4);
  if (isInteger(type) || type.kind === 'boolean') return word(sql, type.kind === 'bigint' ? 8 : 4);
  if (type.kind !== 'decimal') return call.refuse(`of a ${type.kind}`);
  if (type.precision > 18) call.refuse('of a decimal of over 18 digits (cast it to a narrower one)');
  return word(`${sql} * DECIMAL '1${'0'.repeat(type.scale)}'`, 8);
}

/** Builds an array of the bytes, in hex, of each scalar in these values. */
function bytesOf(call: CallSite, values: Value[]): string {
  const lists = values.map((value) => {
    const { sql, type } = value;
    if (type.kind === 'row')
      return bytesOf(
        call,
        type.fields.map((field) => fieldOf(value, field)),
      );
    if (type.kind !== 'array') return `ARRAY[${scalarBytes(call, value)}]`;
    return `coalesce(flatten(transform(${sql}, _x -> ${bytesOf(call, [{ sql: '_x', type: type.element }])})), ARRAY[])`;
  });
  return lists.join(' || ');
}

/** Applies each step to the result of the one before, which it knows as `_h`. */
const chained = (start: string, steps: string[]): string =>
  `${steps.reduce((list, step) => `transform(${list}, _h -> ${step})`, `ARRAY[${start}]`)}[1]`;
/** Each step knows the result so far as `_s`, and the item as `_b`. */
const folded = (items: string, start: string, step: string): string =>
  `reduce(${items}, ${start}, (_s, _b) -> ${step}, _s -> _s)`;
const SIZE = 'length(_d) / 2';

function murmur3(): string {
  const low32 = (sql: string): string => `bitwise_and(${sql}, 4294967295)`;
  const rotated = (by: number): string => `(${low32(`_h * ${2 ** by}`)} + _h / ${2 ** (32 - by)})`;
  // Each byte left over after the words is a signed block of its own.
  const block = `if(length(_b) = 8, from_base(${swapped('_b', 4)}, 16), (from_base(_b, 16) + 128) % 256 - 128)`;
  // The multipliers are written as signed numbers, so that no product passes 64 bits.
  const mixed = chained(low32(`${low32(block)} * -862048943`), [
    `bitwise_xor(_s, ${low32(`${rotated(15)} * 461845907`)})`,
    low32(`${rotated(13)} * 5 + 3864292196`),
  ]);
  return chained(`bitwise_xor(${folded("regexp_extract_all(_d, '.{8}|..')", '_seed', mixed)}, ${SIZE})`, [
    low32('bitwise_xor(_h, _h / 65536) * -2048144789'),
    low32('bitwise_xor(_h, _h / 8192) * -1028477387'),
    'bitwise_xor(_h, _h / 65536)',
  ]);
}

const [P1, P2, P3, P4, P5] = [
  0x9e3779b185ebca87n,
  0xc2b2ae3d27d4eb4fn,
  0x165667b19e3779f9n,
  0x85ebca77c2b2ae63n,
  0x27d4eb2f165667c5n,
];

/**
 * Follows https://github.com/Cyan4973/xxHash/blob/dev/doc/xxhash_spec.md. The product of two signed words fits a
 * decimal.
 */
function xxh64(): string {
  const constant = (value: bigint): string => `DECIMAL '${BigInt.asIntN(64, value)}'`;
  const wide = (sql: string): string => `CAST(${sql} AS decimal(19,0))`;
  const [whole, half] = [`DECIMAL '${2n ** 64n}'`, 2n ** 63n];
  const wrapped = (sum: string): string =>
    `CAST(((${sum}) % ${whole} + DECIMAL '${3n * half}') % ${whole} - DECIMAL '${half}' AS bigint)`;
  const times = (word: string, prime: bigint, plus = ''): string =>
    wrapped(`${wide(word)} * ${constant(prime)}${plus && ` + ${plus}`}`);
  const rotated = (by: number | string, word = '_h'): string =>
    `bitwise_or(bitwise_left_shift(${word}, ${by}), bitwise_right_shift(${word}, 64 - ${by}))`;
  const round = (state: string, lane: string): string => chained(times(lane, P2, state), [times(rotated(31), P1)]);
  const long = (hex: string): string => `from_big_endian_64(from_hex(${swapped(`rpad(${hex}, 16, '0')`, 8)}))`;

  const starts = [P1 + P2, P2, 0n, -P1].map(constant).join(', ');
  const lanes = folded(
    "regexp_extract_all(_d, '.{64}')",
    `transform(ARRAY[${starts}], _v -> ${wrapped(`_v + ${wide('_seed')}`)})`,
    `zip_with(_s, regexp_extract_all(_b, '.{16}'), (_v, _w) -> ${round(wide('_v'), long('_w'))})`,
  );
  const sum = [1, 7, 12, 18].map((by, lane) => wide(rotated(by, `_l[${lane + 1}]`))).join(' + ');
  const merged = folded('_l', wrapped(sum), times(`bitwise_xor(_s, ${round('', '_b')})`, P1, constant(P4)));
  const start = `if(length(_d) < 64, ${wide('_seed')} + ${constant(P5)}, ${wide(`transform(ARRAY[${lanes}], _l -> ${merged})[1]`)})`;

  const mixedIn = (word: string, by: number, prime: bigint, plus: bigint): string =>
    chained(`bitwise_xor(_s, ${word})`, [times(rotated(by), prime, constant(plus))]);
  const tail = folded(
    "regexp_extract_all(substr(_d, length(_d) / 64 * 64 + 1), '.{16}|.{8}|..')",
    wrapped(`${start} + ${SIZE}`),
    `CASE length(_b) WHEN 16 THEN ${mixedIn(round('', long('_b')), 27, P1, P4)} WHEN 8 THEN ${mixedIn(times(long('_b'), P1), 23, P2, P3)} ELSE ${mixedIn(times('from_base(_b, 16)', P5), 11, P1, 0n)} END`,
  );
  const shiftedIn = (by: number): string => `bitwise_xor(_h, bitwise_right_shift(_h, ${by}))`;
  return chained(tail, [times(shiftedIn(33), P2), times(shiftedIn(29), P3), shiftedIn(32)]);
}

/** `step` hashes the bytes `_d` from `_seed`. */
function hashing(step: () => string, finish: string, type: SqlType): Rule {
  return (call) => {
    const args = call.args(1, Infinity);
    // Only a column has a name of its own here. A cast says which width is meant.
    for (const { name, type } of args)
      if (type.kind === 'bigint' && !/^col\d+$/.test(name)) warnOfInferredWidth(call, name);
    return sharing(args, (...values) =>
      castTo(
        `reduce(${withoutNulls(bytesOf(call, values))}, CAST(42 AS bigint), (_seed, _d) -> ${step()}, _h -> ${finish})`,
        type,
      ),
    );
  };
}

export const hashes: Rules = {
  hash: hashing(murmur3, '(_h + 2147483648) % 4294967296 - 2147483648', INTEGER),
  xxhash64: hashing(xxh64, '_h', BIGINT),
};

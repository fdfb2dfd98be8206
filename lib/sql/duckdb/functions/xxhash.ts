// This file computes XXH64 with seed 0: https://github.com/Cyan4973/xxHash/blob/dev/doc/xxhash_spec.md
// DuckDB's integers do not wrap, so words are held in 128 bits and masked.
import { bind, each, fold } from '../binding.js';

const PRIMES = [
  0x9e3779b185ebca87n,
  0xc2b2ae3d27d4eb4fn,
  0x165667b19e3779f9n,
  0x85ebca77c2b2ae63n,
  0x27d4eb2f165667c5n,
] as const;
const STRIPE_BYTES = 32;
const LANES = [
  { seed: PRIMES[0] + PRIMES[1], rotation: 1 },
  { seed: PRIMES[1], rotation: 7 },
  { seed: 0n, rotation: 12 },
  { seed: -PRIMES[0], rotation: 18 },
];

const word = (value: bigint): string => `CAST('${BigInt.asUintN(64, value)}' AS UHUGEINT)`;
const [P1, P2, P3, P4, P5] = PRIMES.map(word) as [string, string, string, string, string];
const wrapped = (sql: string): string => `((${sql}) & ${word(-1n)})`;
const times = (a: string, b: string): string => wrapped(`${a} * ${b}`);
const shiftedIn = (value: string, bits: number): string =>
  bind([value], (x) => `xor(${x}, ${x} >> ${word(BigInt(bits))})`);
const round = (state: string, lane: string): string => times(rotated(wrapped(`${state} + ${lane} * ${P2}`), 31), P1);

function rotated(value: string, bits: number): string {
  return bind([value], (x) => wrapped(`(${x} << ${word(BigInt(bits))}) | (${x} >> ${word(BigInt(64 - bits))})`));
}

/** Reads the little-endian numbers of `size` bytes that start at each of the offsets. */
function numbersAt(bytes: string, offsets: string, size: number): string {
  return each(offsets, (at) => {
    const digits = Array.from(
      { length: size },
      (_, index) => `hex(${bytes}[${at} + ${size - index}:${at} + ${size - index}])`,
    );
    return `CAST(CAST('0x' || ${digits.join(' || ')} AS UBIGINT) AS UHUGEINT)`;
  });
}

function afterStripes(bytes: string, end: string): string {
  const lanes = LANES.map(({ seed }, lane) =>
    fold(numbersAt(bytes, `range(${lane * 8}, ${end}, ${STRIPE_BYTES})`, 8), word(seed), round),
  );
  return bind(lanes, (...states) =>
    fold(
      `[${states.join(', ')}]`,
      wrapped(states.map((state, lane) => rotated(state, LANES[lane]!.rotation)).join(' + ')),
      (hash, state) => wrapped(`xor(${hash}, ${round(word(0n), state)}) * ${P1} + ${P4}`),
    ),
  );
}

export function xxhash64(bytes: string): string {
  const length = `octet_length(${bytes})`;
  const whole = (size: number): string => `(${length} - ${length} % ${size})`;
  const tail = (start: string, from: number, size: number, step: (hash: string, number: string) => string): string =>
    fold(numbersAt(bytes, `range(${whole(from)}, ${whole(size)}, ${size})`, size), start, step);

  const striped = `CASE WHEN ${length} < ${STRIPE_BYTES} THEN ${P5} ELSE ${afterStripes(bytes, whole(STRIPE_BYTES))} END`;
  let hash = wrapped(`${striped} + CAST(${length} AS UHUGEINT)`);
  hash = tail(hash, STRIPE_BYTES, 8, (state, number) =>
    wrapped(`${rotated(`xor(${state}, ${round(word(0n), number)})`, 27)} * ${P1} + ${P4}`),
  );
  hash = tail(hash, 8, 4, (state, number) =>
    wrapped(`${rotated(`xor(${state}, ${times(number, P1)})`, 23)} * ${P2} + ${P3}`),
  );
  hash = tail(hash, 4, 1, (state, number) => times(rotated(`xor(${state}, ${times(number, P5)})`, 11), P1));
  hash = shiftedIn(times(shiftedIn(times(shiftedIn(hash, 33), P2), 29), P3), 32);
  return `unhex(lpad(hex(CAST(${hash} AS UBIGINT)), 16, '0'))`;
}

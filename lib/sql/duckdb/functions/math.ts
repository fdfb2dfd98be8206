import { isInteger, isNumeric } from '../../coercion.js';
import { BIGINT, BOOLEAN, decimal, DOUBLE } from '../../types.js';
import { arithmetic } from '../arithmetic.js';
import { bind, keep, strict } from '../binding.js';
import { coerceAll } from '../casts.js';
import { failIf, message } from '../failures.js';
import { typed } from '../values.js';
import { expectCount, signatures, type Rule } from './rule.js';

const NAN = "CAST('nan' AS DOUBLE)";
const INFINITY = "CAST('inf' AS DOUBLE)";

const constant = (sql: string): Rule => signatures([[], DOUBLE, () => sql]);
const ofDouble = (build: (x: string) => string): Rule => signatures([[DOUBLE], DOUBLE, build]);
const plain = (name: string): Rule => ofDouble((x) => `${name}(${x})`);
const testOfDouble = (name: string): Rule => signatures([[DOUBLE], BOOLEAN, (x) => `${name}(${x})`]);

/** Outside a function's domain Java gives NaN, where DuckDB would fail. */
function within(domain: (x: string) => string, name: string): Rule {
  return ofDouble((x) => `CASE WHEN ${domain(x)} THEN ${name}(${x}) ELSE ${NAN} END`);
}

function logarithm(name: string, x: string): string {
  return `CASE WHEN ${x} > 0 THEN ${name}(${x}) WHEN ${x} = 0 THEN -${INFINITY} ELSE ${NAN} END`;
}

const power = signatures([
  [DOUBLE, DOUBLE],
  DOUBLE,
  (x, y) => `CASE WHEN abs(${x}) = 1 AND NOT isfinite(${y}) THEN ${NAN} ELSE pow(${x}, ${y}) END`,
]);

const random: Rule = (call) => {
  const fraction = call.volatile(typed('random()', DOUBLE));
  if (call.count === 0) return fraction;
  const bounds = coerceAll(call.args(1, 2), 'random()', call.offset);
  const { type } = bounds[0]!;
  if (!isInteger(type)) call.mismatch();
  const between = (from: string, to: string, share: string): string =>
    failIf(
      `${from} >= ${to}`,
      message`The bound of random() must be above ${from}`,
      `${from} + CAST(floor(${share} * (CAST(${to} AS DOUBLE) - ${from})) AS HUGEINT)`,
    );
  return typed(strict([bounds[1] ? bounds[0]!.sql : '0', bounds.at(-1)!.sql, fraction.sql], between), type);
};

function bucketOf(x: string, from: string, to: string, count: string): string {
  const [low, high] = [`least(${from}, ${to})`, `greatest(${from}, ${to})`];
  const ascending = `CASE WHEN ${x} < ${low} THEN 0 WHEN ${x} >= ${high} THEN ${count} + 1
    ELSE CAST(floor(${count} * (${x} - ${low}) / (${high} - ${low}) + 1) AS BIGINT) END`;
  return failIf(
    `${count} <= 0 OR isnan(${x}) OR NOT isfinite(${from}) OR NOT isfinite(${to}) OR ${from} = ${to}`,
    message`width_bucket needs a number, two different finite bounds and at least one bucket`,
    bind([ascending], (bucket) => `CASE WHEN ${from} > ${to} THEN ${count} - ${bucket} + 1 ELSE ${bucket} END`),
  );
}

function binOf(x: string, bins: string): string {
  const disordered = keep(
    bins,
    (bin, at) => `${bin} IS NULL OR NOT isfinite(${bin}) OR (${at} > 1 AND ${bin} < ${bins}[${at} - 1])`,
  );
  return failIf(
    `len(${bins}) = 0 OR isnan(${x}) OR len(${disordered}) > 0`,
    message`width_bucket needs a number and finite bins in ascending order`,
    `len(${keep(bins, (bin) => `${bin} <= ${x}`)})`,
  );
}

export const math: Record<string, Rule> = {
  abs(call) {
    const [{ sql, type }] = call.args(1);
    return isNumeric(type) ? typed(`abs(${sql})`, type) : call.mismatch();
  },
  sign(call) {
    const [{ sql, type }] = call.args(1);
    if (!isNumeric(type)) call.mismatch();
    if (type.kind === 'decimal') return typed(`sign(${sql})`, decimal(1, 0));
    return typed(
      bind([sql], (x) => `CASE WHEN ${x} = 0 OR isnan(${x}) THEN ${x} ELSE sign(${x}) END`),
      type,
    );
  },
  mod(call) {
    expectCount(call, 2);
    const [a, b] = call.args();
    return [a, b].every(({ type }) => isNumeric(type) || type.kind === 'unknown')
      ? arithmetic('%', a, b, call.offset)
      : call.mismatch();
  },
  e: constant('exp(1)'),
  pi: constant('pi()'),
  nan: constant(NAN),
  infinity: constant(INFINITY),
  is_nan: testOfDouble('isnan'),
  is_finite: testOfDouble('isfinite'),
  is_infinite: testOfDouble('isinf'),
  pow: power,
  power,
  sqrt: within((x) => `${x} >= 0`, 'sqrt'),
  cbrt: plain('cbrt'),
  exp: plain('exp'),
  ln: ofDouble((x) => logarithm('ln', x)),
  log2: ofDouble((x) => `${logarithm('ln', x)} / ln(2)`),
  log10: ofDouble((x) => logarithm('log10', x)),
  log: signatures([[DOUBLE, DOUBLE], DOUBLE, (base, x) => `${logarithm('ln', x)} / ${logarithm('ln', base)}`]),
  sin: within((x) => `isfinite(${x})`, 'sin'),
  cos: within((x) => `isfinite(${x})`, 'cos'),
  tan: within((x) => `isfinite(${x})`, 'tan'),
  asin: within((x) => `abs(${x}) <= 1`, 'asin'),
  acos: within((x) => `abs(${x}) <= 1`, 'acos'),
  atan: plain('atan'),
  atan2: signatures([[DOUBLE, DOUBLE], DOUBLE, (y, x) => `atan2(${y}, ${x})`]),
  sinh: plain('sinh'),
  cosh: plain('cosh'),
  tanh: plain('tanh'),
  degrees: plain('degrees'),
  radians: plain('radians'),
  random,
  rand: random,
  width_bucket: signatures(
    [[DOUBLE, DOUBLE, DOUBLE, BIGINT], BIGINT, bucketOf],
    [[DOUBLE, { kind: 'array', element: DOUBLE }], BIGINT, binOf],
  ),
};

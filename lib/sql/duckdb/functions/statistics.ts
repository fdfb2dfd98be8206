import { isInteger } from '../../coercion.js';
import { arrayOf, BIGINT, DOUBLE } from '../../types.js';
import { bind, each, strict } from '../binding.js';
import { keyOf } from '../comparison.js';
import { failIf, message } from '../failures.js';
import { typed } from '../values.js';
import { argumentAs, expectCount, type Rule } from './rule.js';

const NAN = "CAST('nan' AS DOUBLE)";

/**
 * Defines a statistic of at least `fewest` values. Where a value is not finite or the result is undefined, Athena gives
 * NaN, and DuckDB fails or gives NULL.
 */
function moment(name: string, fewest: number, adjust?: (result: string, count: string) => string): Rule {
  return (call) => {
    expectCount(call, 1);
    const { sql } = argumentAs(call, 0, DOUBLE);
    const count = `CAST(${call.apply('count', [sql])} AS DOUBLE)`;
    const allFinite = call.apply('bool_and', [`isfinite(${sql})`]);
    const plain = call.apply(name, [sql], `isfinite(${sql})`);
    const result = adjust?.(plain, count) ?? plain;
    return typed(
      `CASE WHEN ${count} >= ${fewest} THEN coalesce(CASE WHEN ${allFinite} THEN ${result} END, ${NAN}) END`,
      DOUBLE,
    );
  };
}

/** These statistics give a real unless an argument is a double. Where undefined, Athena gives NULL and DuckDB NaN. */
function ofPairs(name: string): Rule {
  return (call) => {
    const sql = call.apply(
      name,
      call.args(2).map((_, index) => argumentAs(call, index, DOUBLE).sql),
    );
    const isReal = call.args().every(({ type }) => type.kind !== 'double');
    return typed(
      bind([sql], (x) => `CASE WHEN isfinite(${x}) THEN ${x} END`),
      isReal ? { kind: 'real' } : DOUBLE,
    );
  };
}

export const statistics: Record<string, Rule> = {
  stddev: moment('stddev_samp', 2),
  stddev_samp: moment('stddev_samp', 2),
  stddev_pop: moment('stddev_pop', 1),
  variance: moment('var_samp', 2),
  var_samp: moment('var_samp', 2),
  var_pop: moment('var_pop', 1),
  // DuckDB's skewness is corrected for the size of the sample, and Athena's is not.
  skewness: moment('skewness', 3, (result, count) => `${result} * (${count} - 2) / sqrt(${count} * (${count} - 1))`),
  kurtosis: moment('kurtosis', 4),
  corr: ofPairs('corr'),
  covar_pop: ofPairs('covar_pop'),
  covar_samp: ofPairs('covar_samp'),
  regr_slope: ofPairs('regr_slope'),
  regr_intercept: ofPairs('regr_intercept'),
  geometric_mean(call) {
    const [{ type }] = call.args(1);
    const logarithm = strict(
      [argumentAs(call, 0, DOUBLE).sql],
      (x) => `CASE WHEN ${x} > 0 THEN ln(${x}) ELSE CAST(CASE WHEN ${x} = 0 THEN '-inf' ELSE 'nan' END AS DOUBLE) END`,
    );
    return typed(`exp(${call.apply('avg', [logarithm])})`, type.kind === 'real' ? type : DOUBLE);
  },
  // Athena's two estimates are exact for few rows. Here they are exact for any number.
  approx_distinct(call) {
    const [value] = call.args(1, 2);
    return typed(`coalesce(list_unique(${call.apply('list', [keyOf(value)])}), 0)`, BIGINT);
  },
  approx_percentile(call) {
    if (call.count > 2) call.refuse('with weights');
    expectCount(call, 2);
    const [value, share] = call.args();
    const type = isInteger(value.type)
      ? BIGINT
      : ['real', 'decimal'].includes(value.type.kind)
        ? ({ kind: 'real' } as const)
        : DOUBLE;
    const many = share.type.kind === 'array';
    const { sql } = argumentAs(call, 0, type);
    const shares = call.apply('any_value', [argumentAs(call, 1, many ? arrayOf(DOUBLE) : DOUBLE).sql]);
    const picked = strict(
      [`list_sort(${call.apply('list', [sql], `${sql} IS NOT NULL`)})`, shares],
      (sorted, wanted) => {
        const at = (fraction: string): string =>
          failIf(
            `${fraction} NOT BETWEEN 0 AND 1`,
            message`Percentile must be between 0 and 1`,
            `${sorted}[least(CAST(floor(${fraction} * len(${sorted})) AS BIGINT) + 1, len(${sorted}))]`,
          );
        return many ? each(wanted, at) : at(wanted);
      },
    );
    return typed(picked, many ? arrayOf(type) : type);
  },
};

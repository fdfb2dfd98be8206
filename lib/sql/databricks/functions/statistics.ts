// These aggregates are worked out from those that Athena has.
import { BIGINT, DOUBLE } from '../../types.js';
import { applied } from './aggregates.js';
import { argumentAs, type Rule, type Rules } from './rule.js';

type Aggregate = (name: string, ...args: string[]) => string;

/** Athena has no answer for very few rows, so `build` supplies one. */
function shape(build: (own: string, count: string) => string): Rule {
  return (call) => {
    const { sql } = argumentAs(call, call.args(1)[0], 'double');
    const [own, count, variance] = [call.written.name, 'count', 'var_pop'].map((name) => applied(call, name, [sql]));
    return { sql: `if(${variance} <> 0, ${build(own!, count!)})`, type: DOUBLE };
  };
}

/** Defines an aggregate over the rows in which neither value is NULL. */
function ofPairs(build: (of: Aggregate, y: string, x: string) => string, type = DOUBLE): Rule {
  return (call) => {
    const [y, x] = call.args(2).map((value) => argumentAs(call, value, 'double').sql);
    const of: Aggregate = (name, ...args) => applied(call, name, args);
    return { sql: `(${build(of, `if(${x} IS NOT NULL, ${y})`, `if(${y} IS NOT NULL, ${x})`)})`, type };
  };
}

export const statistics: Rules = {
  skewness: shape((own, count) => `if(${count} = 2, 0, ${own})`),
  // Athena's kurtosis is corrected for the size of the sample.
  kurtosis: shape(
    (own, n) =>
      `CASE ${n} WHEN 2 THEN -2 WHEN 3 THEN -15e-1 ELSE (${own} * (${n} - 2) * (${n} - 3) / (${n} - 1) - 6) / (${n} + 1) END`,
  ),
  regr_count: ofPairs((of, y) => of('count', y), BIGINT),
  regr_avgx: ofPairs((of, _, x) => of('avg', x)),
  regr_avgy: ofPairs((of, y) => of('avg', y)),
  regr_sxx: ofPairs((of, _, x) => `${of('var_pop', x)} * ${of('count', x)}`),
  regr_syy: ofPairs((of, y) => `${of('var_pop', y)} * ${of('count', y)}`),
  regr_sxy: ofPairs((of, y, x) => `${of('covar_pop', y, x)} * ${of('count', x)}`),
  regr_r2: ofPairs(
    (of, y, x) => `if(${of('var_pop', x)} <> 0, if(${of('var_pop', y)} = 0, 1, power(${of('corr', y, x)}, 2)))`,
  ),
};

import { SqlError } from '../../../common/errors.js';
import { BIGINT, DOUBLE, type SqlType } from '../../types.js';
import { bind } from '../binding.js';
import { coerceAll } from '../casts.js';
import { failIf, message } from '../failures.js';
import { typed } from '../values.js';
import { argumentAs, expectCount, type CallSite, type Rule } from './rule.js';

function ranking(type: SqlType): Rule {
  return (call) => (call.count === 0 ? typed(call.apply(call.name, []), type) : call.mismatch());
}

function atLeast(least: number, call: CallSite, index: number): string {
  const { sql, constant } = argumentAs(call, index, BIGINT);
  if (Number(constant) >= least) return sql;
  return bind([sql], (count) =>
    failIf(`${count} IS NULL OR ${count} < ${least}`, message`Offset must be at least ${String(least)}`, count),
  );
}

const neighbour: Rule = (call) => {
  const [value, ...rest] = call.args(1, 3);
  const { orderBy, frame } = call.written.over!;
  if (orderBy.length === 0 || frame)
    throw new SqlError(`${call.name}() needs a window with ORDER BY and no frame`, call.offset);
  const [own, fallback] = coerceAll([value, ...rest.slice(1)], `${call.name}()`, call.offset);
  const args = [own!.sql, ...(call.count > 1 ? [atLeast(0, call, 1)] : []), ...(fallback ? [fallback.sql] : [])];
  return typed(call.apply(call.name, args), own!.type);
};

const edge: Rule = (call) => {
  const [{ sql, type }] = call.args(1);
  return typed(call.apply(call.name, [sql]), type);
};

export const windows: Record<string, Rule> = {
  row_number: ranking(BIGINT),
  rank: ranking(BIGINT),
  dense_rank: ranking(BIGINT),
  percent_rank: ranking(DOUBLE),
  cume_dist: ranking(DOUBLE),
  ntile(call) {
    expectCount(call, 1);
    return typed(call.apply('ntile', [atLeast(1, call, 0)]), BIGINT);
  },
  lag: neighbour,
  lead: neighbour,
  first_value: edge,
  last_value: edge,
  nth_value(call) {
    const [{ sql, type }] = call.args(2);
    return typed(call.apply('nth_value', [sql, atLeast(1, call, 1)]), type);
  },
};

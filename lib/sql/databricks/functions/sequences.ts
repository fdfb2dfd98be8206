// Athena's sequence() gives at most 10,000 items, fewer than the days in a usual calendar table.
import { isInteger } from '../../coercion.js';
import { arrayOf, BIGINT } from '../../types.js';
import { cast } from '../casts.js';
import { unified } from '../coercion.js';
import { castTo, sharing, type Value } from '../values.js';
import { sqlList, type Rule } from './rule.js';

const PIECE = 10_000;

/** Gives `short` if the sequence has few `steps`. Otherwise builds it in pieces, from the `item` at each index `_i`. */
function anyLength(steps: string, short: string, item: string): string {
  const piece = `sequence(_n * ${PIECE}, least(_n * ${PIECE} + ${PIECE - 1}, ${steps}))`;
  const indexes = `flatten(transform(sequence(0, ${steps} / ${PIECE}), _n -> ${piece}))`;
  return `if(${steps} >= ${PIECE}, transform(${indexes}, _i -> ${item}), ${short})`;
}

/** Builds a sequence of bigints. Without a step it counts up or down by one. */
export function numbersBetween(...args: Value[]): Value {
  return sharing(args, (from, to, given?: Value) => {
    const step = given?.sql ?? `if(${to.sql} < ${from.sql}, -1, 1)`;
    const short = `sequence(${from.sql}, ${to.sql}, ${step})`;
    const sql = anyLength(`((${to.sql} - ${from.sql}) / nullif(${step}, 0))`, short, `${from.sql} + _i * ${step}`);
    return { sql, type: arrayOf(BIGINT) };
  });
}

export const sequence: Rule = (call) => {
  const bounds = unified([call.operand(0), call.operand(1)], call);
  const { type } = bounds[0]!;
  const step = call.written.args.length > 2 ? call.operand(2) : undefined;
  if (isInteger(type)) {
    const args = (step ? [...bounds, step] : bounds).map((value) => cast(value, BIGINT, call));
    return castTo(numbersBetween(...args).sql, arrayOf(type));
  }
  if (type.kind !== 'date' && type.kind !== 'timestamp') call.mismatch();
  if (!step && type.kind !== 'date') call.refuse('of timestamps without a step');
  const [count, unit] = step ? [/^\(?(-?\d+)\)?$/.exec(step.sql)?.[1], step.unit] : ['1', 'day'];
  if (!count || !Number(count) || !unit || /^m.+second/.test(unit)) return call.refuse('with this step');
  return sharing(bounds, (from, to) => {
    const short = `sequence(${sqlList([from, to])}${step ? `, INTERVAL '${count}' ${unit.toUpperCase()}` : ''})`;
    const steps = `(date_diff('${unit}', ${from.sql}, ${to.sql}) / ${count})`;
    const item = `date_add('${unit}', _i * ${count}, ${from.sql})`;
    return { sql: unit === 'month' ? short : anyLength(steps, short, item), type: arrayOf(type) };
  });
};

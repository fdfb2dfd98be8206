import { SqlError } from '../../../common/errors.js';
import type { Step } from '../../ast.js';
import { comparable } from '../../comparing.js';
import { OCCURRENCE } from '../../occurrences.js';
import { identifier } from '../../quote.js';
import type { Field } from '../../types.js';
import { translate } from '../expression.js';
import { orderKey } from '../nested-order.js';
import type { Column, Scope } from '../scope.js';
import { isShown } from '../stars.js';
import { sortSql } from '../values.js';
import { selectSql, storedName, subquery, type Frame } from './frame.js';

/**
 * Keeps one row for each key of a sealed frame. Spark keeps any; this keeps the first in the order of an earlier sort
 * and then of the values, so that both engines agree.
 */
export function deduplicated(frame: Frame, step: Step & { does: 'deduplicate' }, outer: Scope): Frame {
  const scope = outer.child(frame.columns);
  const shown = frame.columns.filter(isShown);
  const keys = step.keys.flatMap((node) => {
    if (node.kind !== 'column') throw new SqlError('duplicates are found by whole columns', node.start);
    const found = shown.filter(({ name }) => name === node.name.value);
    if (found.length === 0) throw scope.missing(node.name);
    return found;
  });
  const fields = (columns: Column[]): Field[] =>
    columns
      .filter(({ type }) => type.kind !== 'unknown')
      .map((column) => ({ name: storedName(column), type: column.type }));
  const [same, others] = keys.length > 0 ? [keys, shown.filter((column) => !keys.includes(column))] : [shown, []];
  const order = [
    ...step.order.map((key) => sortSql(orderKey(translate(key.expression, scope)), key)),
    ...comparable(fields(others)),
  ];
  const window = Object.entries({ 'PARTITION BY': comparable(fields(same)), 'ORDER BY': order })
    .flatMap(([words, list]) => (list.length > 0 ? `${words} ${list.join(', ')}` : []))
    .join(' ');
  const name = identifier(step.withinWatermark ? OCCURRENCE.withinWatermark : OCCURRENCE.ever);
  const items = [...frame.columns.map(({ sql }) => sql), `row_number() OVER (${window}) AS ${name}`];
  const numbered = subquery(selectSql(frame, items), frame.columns, frame.columns.map(storedName), outer);
  return { ...numbered, filters: [`${name} = 1`] };
}

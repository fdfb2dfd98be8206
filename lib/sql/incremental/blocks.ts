import type { QueryBody, SetOperation } from '../ast.js';
import { NotIncremental, numbered, PLACEHOLDER, type Block, type Column, type Source } from './model.js';
import { selectBlock } from './select.js';
import { hasTwins } from './twins.js';
import { sharedType, typeOf } from './typing.js';

/** Throws `NotIncremental` if a changed table is read in a way that has no rule. */
export function blockOf(body: QueryBody, source: Source): Block {
  switch (body.kind) {
    case 'select':
      return selectBlock(body, source, (query) => blockOf(query, source));
    case 'setOperation':
      return setOperationBlock(body, source);
    case 'values': {
      if (source.changesIn(body) > 0) throw new NotIncremental('a subquery in VALUES reads a table that changed');
      const types = body.rows
        .map((row) => (row.kind === 'row' ? row.items : [row]).map((item) => typeOf(item, [])))
        .reduce((shared, row) => shared.map((type, index) => sharedType(type, row[index])));
      return { columns: types.map((type) => ({ name: '', stable: true, type, truncations: [] })) };
    }
    case 'query': {
      const block = blockOf(body.body, source);
      if (body.limit === undefined && body.offset === undefined) return block;
      if (source.changesIn(body) > 0) throw new NotIncremental('it has a LIMIT, so any row can displace another');
      return { columns: block.columns.map((column) => ({ ...column, stable: false })) };
    }
  }
}

// Whatever the operator, a row of the result can come or go only if an equal one does on one of the sides.
function setOperationBlock({ operator, all, ...operands }: SetOperation, source: Source): Block {
  const sides = [operands.left, operands.right].map((body) => ({ body, ...blockOf(body, source) }));
  const columns = sides[0]!.columns.map((left, index): Column => {
    const right = sides[1]!.columns[index]!;
    const type = sharedType(left.type, right.type);
    return {
      name: left.name,
      stable: left.stable && right.stable,
      merged: left.merged || right.merged || ((operator !== 'UNION' || !all) && hasTwins(type)),
      type,
      truncations: [...left.truncations, ...right.truncations],
    };
  });
  if (!sides.some(({ change }) => change)) return { columns };
  if (!all) source.operators.add('aggregate');

  const stable = columns.flatMap((column, index) => (column.stable ? [numbered(index)] : []));
  // A side with no change is still included, because the result's types depend on it.
  const none = (body: QueryBody): string => `SELECT * FROM (${source.text(body)}) WHERE false`;
  const touched = (): string =>
    sides
      .map(({ body, change }) => {
        const rows = change
          ? `(${change.touched()})`
          : `(${none(body)}) AS t (${columns.map((_, index) => numbered(index)).join(', ')})`;
        return `SELECT ${[PLACEHOLDER, ...stable].join(', ')} FROM ${rows}`;
      })
      .join(' UNION ALL ');
  const grows = operator === 'UNION' && all && sides.every(({ change }) => !change || change.added);
  const added = (): string =>
    sides.map(({ body, change }) => `(${change?.added!() ?? none(body)})`).join(' UNION ALL ');
  return { columns, change: { touched, added: grows ? added : undefined } };
}

import { SqlError } from '../../common/errors.js';
import type { Alias, Join, Relation } from '../../sql/ast.js';
import { commonType } from '../../sql/coercion.js';
import { renamed } from '../../sql/duckdb/query.js';
import type { Scope } from '../../sql/duckdb/scope.js';
import { BIGINT, UNKNOWN, type Field } from '../../sql/types.js';
import type { Read } from '../../sql/walk.js';
import { traceExpression } from './expression.js';
import { computedFrom, deciding, elementOf, oneOf } from './origin.js';
import { traceQuery } from './query.js';
import { typeOf, visible, type Traced, type TracedColumn, type VisibleColumn } from './scope.js';
import { fieldColumns } from './select.js';

/** `beside` holds the columns to the left in the same FROM, which UNNEST and LATERAL can see. */
export function traceRelation(relation: Relation, outer: Scope, beside: VisibleColumn[] = []): Traced<VisibleColumn> {
  switch (relation.kind) {
    case 'table':
      return aliased(read(relation, outer), relation.alias, outer, relation.name.at(-1)!.value);
    case 'tableFunction':
      return aliased(read(relation, outer), relation.alias, outer);
    case 'derived':
      return aliased(traceQuery(relation.query, relation.lateral ? outer.child(beside) : outer), relation.alias, outer);
    case 'unnest':
      return aliased(unnest(relation, outer.child(beside)), relation.alias, outer);
    case 'join':
      return join(relation, outer, beside);
    case 'opaque': {
      if (relation.feature === 'MATCH_RECOGNIZE') throw new SqlError('it uses MATCH_RECOGNIZE', relation.start);
      const input = traceRelation(relation.input, outer, beside);
      return relation.alias ? aliased(input, relation.alias, outer) : input;
    }
  }
}

function aliased(
  { columns, rows }: Traced,
  alias: Alias | undefined,
  scope: Scope,
  own?: string,
): Traced<VisibleColumn> {
  const shown = renamed(
    columns.filter(({ hidden }) => !hidden),
    alias?.columns,
  );
  return {
    columns: visible([...shown, ...columns.filter(({ hidden }) => hidden)], scope, alias?.name.value ?? own),
    rows,
  };
}

function read(relation: Read, scope: Scope): Traced {
  const name = relation.kind === 'table' && relation.name.length === 1 ? relation.name[0]!.value : '';
  const named = scope.chain.find(({ namedQueries }) => namedQueries.has(name))?.namedQueries.get(name);
  const found: { columns: Field[]; rows?: Traced['rows'] } = named ?? scope.translation.catalog(relation);
  return { columns: found.columns as TracedColumn[], rows: found.rows ?? [] };
}

function unnest({ args, ordinality, alias }: Relation & { kind: 'unnest' }, scope: Scope): Traced {
  const lists = args.map((arg) => traceExpression(arg, scope));
  const columns = args.flatMap((arg, index): TracedColumn[] => {
    const [type, origin] = [typeOf(arg, scope), elementOf(lists[index]!)];
    if (type.kind === 'map') return [type.key, type.value].map((part) => ({ name: '', type: part, origin }));
    if (type.kind === 'array')
      return type.element.kind === 'row'
        ? fieldColumns(origin, type.element.fields)
        : [{ name: '', type: type.element, origin }];
    // With no type to go by, only the alias tells how many columns the one list gives.
    if (args.length > 1 || !alias?.columns)
      throw new SqlError('the type of what UNNEST spreads is not known', arg.start);
    const names = alias.columns.slice(ordinality ? 1 : 0);
    return names.map(() => ({ name: '', type: UNKNOWN, origin }));
  });
  // An array that the query spells out has the same length in every row.
  const lengths = lists.filter((_, index) => args[index]!.kind !== 'array');
  if (ordinality) columns.push({ name: '', type: BIGINT, origin: computedFrom(lengths) });
  return { columns, rows: deciding(lengths, 'unnest') };
}

function join(relation: Join, outer: Scope, beside: VisibleColumn[]): Traced<VisibleColumn> {
  const left = traceRelation(relation.left, outer, beside);
  const right = traceRelation(relation.right, outer, [...beside, ...left.columns]);
  const columns = [...left.columns, ...right.columns];
  const pairs = (relation.using ?? []).map((name) =>
    [left, right].map((side) => {
      const column = side.columns.find((candidate) => candidate.name === name.value);
      if (!column) throw outer.child(side.columns).missing(name);
      return column;
    }),
  );
  const shared = pairs.map((pair): TracedColumn => {
    const giving = relation.type === 'FULL' ? pair : [pair[relation.type === 'RIGHT' ? 1 : 0]!];
    const type = commonType(pair[0]!.type, pair[1]!.type) ?? UNKNOWN;
    return { name: pair[0]!.name, type, origin: oneOf(giving.map(({ origin }) => origin)) };
  });
  const tests = relation.on
    ? [traceExpression(relation.on, outer.child(columns))]
    : pairs.flat().map(({ origin }) => origin);
  return {
    columns: [...visible(shared, outer), ...columns.filter((column) => !pairs.flat().includes(column))],
    rows: [...left.rows, ...right.rows, ...deciding(tests, 'join')],
  };
}

import type { Expression, ExpressionOf } from '../../sql/ast.js';
import type { Scope } from '../../sql/duckdb/scope.js';
import type { SqlType } from '../../sql/types.js';
import { childrenOf } from '../../sql/walk.js';
import { traceCall } from './call.js';
import { changed, computedFrom, elementOf, fieldOf, oneOf, withUses, type Origin } from './origin.js';
import { traceQuery } from './query.js';
import type { VisibleColumn } from './scope.js';

export function traceExpression(node: Expression, scope: Scope): Origin {
  const of = (child: Expression): Origin => traceExpression(child, scope);
  switch (node.kind) {
    case 'column': {
      const column = scope.find(node.name);
      if (!column) throw scope.missing(node.name);
      return (column as VisibleColumn).origin;
    }
    case 'field':
      return field(node, scope);
    case 'subscript': {
      const base = of(node.base);
      if (base.fields && node.index.kind === 'number') return fieldOf(base, Number(node.index.value) - 1);
      return withUses(elementOf(base), computedFrom([of(node.index)]).uses);
    }
    case 'row':
      return { uses: [], fields: node.items.map((item) => ({ name: '', origin: of(item) })) };
    case 'array':
      return { uses: [], element: oneOf(node.items.map(of)) };
    case 'cast':
      return castTo(of(node.operand), node.type);
    case 'case': {
      const { operand, branches, otherwise } = node;
      const tests = [...(operand ? [operand] : []), ...branches.map(({ when }) => when)];
      const values = [...branches.map(({ then }) => then), ...(otherwise ? [otherwise] : [])];
      return chosen(values.map(of), tests.map(of));
    }
    case 'call':
      return traceCall(node, scope);
    case 'exists':
    case 'subquery':
    case 'inQuery':
    case 'quantified': {
      const { columns, rows } = traceQuery(node.query, scope);
      const values = node.kind === 'exists' ? [] : columns.map(({ origin }) => origin);
      return withUses(computedFrom('operand' in node ? [of(node.operand), ...values] : values), rows);
    }
    default:
      return computedFrom((childrenOf(node) as Expression[]).map(of));
  }
}

/** Returns the origin of a value that `tests` choose among `values`. */
export function chosen(values: Origin[], tests: Origin[]): Origin {
  return withUses(changed(oneOf(values)), computedFrom(tests).uses);
}

function field({ base, name }: ExpressionOf<'field'>, scope: Scope): Origin {
  if (base.kind === 'column' && scope.hasRelation(base.name.value)) {
    const column = scope.find(name, base.name.value);
    if (column) return (column as VisibleColumn).origin;
    if (!scope.find(base.name)) throw scope.missing(name, base.name.value);
  }
  return fieldOf(traceExpression(base, scope), name.value);
}

/** A cast names a row's fields by position. */
function castTo(value: Origin, type: SqlType): Origin {
  const { uses } = computedFrom([{ uses: value.uses }]);
  if (type.kind === 'array' && value.element) return { uses, element: castTo(value.element, type.element) };
  if (type.kind !== 'row' || value.fields?.length !== type.fields.length) return computedFrom([value]);
  const fields = type.fields.map(({ name, type }, index) => ({
    name,
    origin: castTo(value.fields![index]!.origin, type),
  }));
  return { uses, fields };
}

// Spark filters rows before it computes what follows, so a filter protects a later cast. An engine may move that cast
// into a condition, and test it first. So a value that can fail is computed only where the filters on its inputs hold.
import type { Expression, Node, Select } from '../../ast.js';
import { conjuncts } from '../../incremental/columns.js';
import { descendants } from '../../walk.js';
import { filterCondition } from '../in-query.js';
import { placeMark, unmarked } from '../marks.js';
import type { Output } from '../outputs.js';
import type { Scope } from '../scope.js';
import { isVolatile, readsManyRows } from '../values.js';
import type { Frame } from './frame.js';

const FALLIBLE_CALL =
  /^(to_\w+|make_\w+|(tiny|small|big)?int|double|float|decimal|boolean|date|timestamp|unix_timestamp|element_at|p?mod|div|parse_url|url_decode)$/;
const STORED_COLUMN = /"(?:[^"]|"")+"\."(?:[^"]|"")+"/g;

function mayFail(root: Expression, { statement }: Scope): boolean {
  const isFallible = (node: Node): boolean => {
    if (node.kind === 'cast') return !node.orNull && node.type.kind !== 'varchar';
    if (node.kind === 'arithmetic') return '/%'.includes(node.operator) && node.right.kind !== 'number';
    return node.kind === 'subscript'
      ? node.index.kind !== 'string'
      : node.kind === 'call' && FALLIBLE_CALL.test(node.name);
  };
  return statement.ansi && descendants(root).some(isFallible);
}

/** Only filters that read one of the value's columns count, and none that would give another result a second time. */
function guarded(sql: string, { conditions = [] }: Frame): string {
  const read = new Set(sql.match(STORED_COLUMN));
  const guards = conditions.filter(
    (each) =>
      !isVolatile(each) && !readsManyRows(each) && each.match(STORED_COLUMN)?.some((column) => read.has(column)),
  );
  return readsManyRows(sql) ? sql : guards.reduceRight((inner, guard) => `if(${unmarked(guard)}, ${inner})`, sql);
}

export function guardedConditions(frame: Frame, select: Select, scope: Scope): Frame {
  return conjuncts(select.where).reduce((before, node) => {
    const sql = filterCondition(node, scope);
    const filter = placeMark(select) + (mayFail(node, scope) ? guarded(sql, before) : sql);
    return { ...before, filters: [...before.filters, filter], conditions: [...(before.conditions ?? []), sql] };
  }, frame);
}

/** A result that no later condition reads is computed after all filters anyway. */
export function guardedOutputs(outputs: Output[], frame: Frame, scope: Scope): Output[] {
  return outputs.map((output) => {
    const { item, name, sql } = output;
    const isAtRisk =
      item.kind === 'item' && mayFail(item.expression, scope) && scope.statement.lastTest(name) >= item.end;
    return isAtRisk ? { ...output, sql: guarded(sql, frame) } : output;
  });
}

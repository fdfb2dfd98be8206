// These are the methods of a DataFrame's `na`, to which NaN is as missing as NULL.
import { SqlError } from '../../../common/errors.js';
import type { Expression, Span, Step } from '../../ast.js';
import { isFloating, isNumeric } from '../../coercion.js';
import { DOUBLE, type SqlType } from '../../types.js';
import { matchingCase } from '../case.js';
import { cast } from '../casts.js';
import { comparison } from '../coercion.js';
import { translate } from '../expression.js';
import type { Column, Scope } from '../scope.js';
import { isShown } from '../stars.js';
import type { Value } from '../values.js';
import { changed } from './columns.js';

function isSameKind(column: SqlType, value: SqlType): boolean {
  return isNumeric(value) ? isNumeric(column) : column.kind === value.kind;
}

/** Returns a test for the columns that a list names. An empty list names all. A struct's field is passed over. */
function among(names: Expression[], scope: Scope): (column: Column) => boolean {
  const listed = names.map((node) => ({
    name: 'name' in node ? node.name : undefined,
    sql: translate(node, scope).sql,
  }));
  return ({ name, sql }) =>
    names.length === 0 ||
    listed.some((each) => each.sql === sql && typeof each.name === 'object' && each.name.value === name);
}

function isPresent({ sql, type }: Value): string {
  return isFloating(type) ? `coalesce(NOT is_nan(${sql}), false)` : `${sql} IS NOT NULL`;
}

export function filled({ fills, casts }: Step & { does: 'fill' }, scope: Scope): Column[] {
  const choices = fills.map(({ columns, value }) => ({
    isMeant: among(columns, scope),
    value: translate(value, scope),
    site: scope.site(value),
  }));
  return changed(scope.columns, (column) => {
    const { name, written, sql, type } = column;
    const fill = choices.find(({ isMeant, value }) => isMeant(column) && (casts || isSameKind(type, value.type)));
    if (!fill || type.kind === 'unknown') return column;
    const other = cast(fill.value, type, fill.site).sql;
    return {
      name,
      written,
      type,
      sql: isFloating(type) ? `if(NOT is_nan(${sql}), ${sql}, ${other})` : `coalesce(${sql}, ${other})`,
    };
  });
}

export function withValuesReplaced({ columns, pairs }: Step & { does: 'replace' }, scope: Scope): Column[] {
  const [isMeant, site] = [among(columns, scope), scope.site(pairs[0]![0])];
  // Spark compares all numbers as doubles here.
  const [olds, news] = [0, 1].map((side) =>
    pairs
      .map((pair) => translate(pair[side]!, scope))
      .map((value) => (isNumeric(value.type) ? cast(value, DOUBLE, site) : value)),
  ) as [Value[], Value[]];
  return changed(scope.columns, (column) => {
    const { name, written, sql, type } = column;
    if (!isMeant(column) || !isSameKind(type, olds[0]!.type)) return column;
    const value = matchingCase(
      olds.map((old) => [{ sql, type }, old]),
      (pair) => comparison('=', pair, site),
      [...news.map((each) => cast(each, type, site)), { sql, type }],
      site,
    );
    return { name, written, type, sql: value.sql };
  });
}

/** Returns the condition that a row has enough values. */
export function hasValues({ columns, fewest }: Step & { does: 'require' }, scope: Scope, { start }: Span): string {
  const values = columns.length > 0 ? columns.map((node) => translate(node, scope)) : scope.columns.filter(isShown);
  if (values.length === 0) throw new SqlError('no column is left; keep at least one', start);
  const tests = values.map(isPresent);
  if (fewest === undefined || fewest === 1) return `(${tests.join(fewest ? ' OR ' : ' AND ')})`;
  return `(${tests.map((test) => `if(${test}, 1, 0)`).join(' + ')} >= ${fewest})`;
}

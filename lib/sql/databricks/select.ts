import { SqlError } from '../../common/errors.js';
import { isAggregate, isWindowCall, ownNodes } from '../analysis.js';
import type { Expression, Grouping, Select, SortKey } from '../ast.js';
import { identifier } from '../quote.js';
import { isNested } from '../types.js';
import { computedKeys } from './computed-keys.js';
import { condition, translate } from './expression.js';
import { joinGenerated } from './generators.js';
import { generatedFromGroups } from './grouped-generators.js';
import { filterCondition } from './in-query.js';
import { placeMark, unmarked } from './marks.js';
import { orderKey } from './nested-order.js';
import { isGenerator, selectOutputs, type Output } from './outputs.js';
import { pipeRows } from './pipes/steps.js';
import { sorted } from './query.js';
import { translateFrom } from './relation.js';
import type { Column, Rows, Scope } from './scope.js';
import { inSessions, sessionCallIn } from './session-windows.js';
import { isVolatile, sortSql, type Value } from './values.js';

export function translateSelect(select: Select, orderBy: SortKey[], outer: Scope): Rows {
  if (select.step) return pipeRows(select, outer);
  const isGrouped = select.groupBy !== undefined || ownNodes(select).some(isAggregate);
  if (isGrouped && select.items.some((item) => item.kind === 'item' && isGenerator(item.expression)))
    return sorted(generatedFromGroups(select, outer), orderBy, outer);
  const given = select.from && translateFrom(select.from, isGrouped || select.distinct, outer);
  const session = given && sessionCallIn(select);
  const from = session ? inSessions(given, select, session, outer) : given;
  const plain = outer.child(from?.columns);
  const rows = outer
    .child([...plain.columns, ...timeWindow(select, plain)])
    .with({ windows: select.windows, groupBy: select.groupBy ?? [] });
  const { outputs, generators } = selectOutputs(select, rows);
  const source = generators.reduce(joinGenerated, from?.sql);
  const filters = [
    ...(from?.filters ?? []),
    ...(select.where && !session ? [filterCondition(select.where, plain)] : []),
  ];

  const named = rows.with({ aliases: outputs });
  const keys = select.groupByAll
    ? implicitKeys(outputs, named)
    : (select.groupBy ?? []).map((each) => groupingOf(each, outputs, named));
  // After grouping, a column that is no key is gone, which leaves its name to an alias.
  const grouped = named.with({
    prefersAlias: ({ sql }) => isGrouped && !keys.some(({ values }) => values.includes(sql)),
  });
  const clause = (keyword: string, at: { start: number } | undefined, sql: string | undefined): string =>
    sql ? ` ${at ? placeMark(at) : ''}${keyword} ${sql}` : '';
  const { joins, named: byKey } = computedKeys(
    keys.flatMap(({ values, inSets }) => (inSets ? values : [])),
    select,
    outer,
  );
  const tail =
    clause('FROM', select.from, source && source + joins) +
    clause('WHERE', select.where, filters.join(' AND ')) +
    clause('GROUP BY', select.groupBy?.[0]?.sets[0]?.[0], byKey(keys.map(({ sql }) => sql).join(', '))) +
    clause('HAVING', select.having, select.having && byKey(filterCondition(select.having, grouped)));

  const sorting = named.with({ prefersAlias: () => true });
  const sortedBy = orderBy.flatMap((key) =>
    sortValues(key, outputs, sorting).map((value) => ({ ...key, sql: orderKey(value), value })),
  );
  // After DISTINCT, Athena sorts only by what is selected.
  if (select.distinct && sortedBy.some(({ value }) => isNested(value.type))) {
    const byNumber = sortedBy.map(({ value, expression, descending, nullsFirst }): SortKey => {
      const ordinal = ordinalOf(value.sql, outputs);
      const { start, end } = expression;
      return {
        expression: ordinal ? { kind: 'number', value: ordinal, start, end } : expression,
        descending,
        nullsFirst,
      };
    });
    return sorted(translateSelect(select, [], outer), byNumber, outer);
  }
  const columns = outputs.map(({ name, written, type, source }) => ({ name, written, type, origin: source }));
  const head = `${placeMark(select)}SELECT ${select.distinct ? 'DISTINCT ' : ''}`;
  const list = (nameOf: (output: Output, index: number) => string): string[] =>
    outputs.map((output, index) => `${placeMark(output.item)}${byKey(output.sql)} AS ${nameOf(output, index)}`);
  const order = (sqlOf: (sql: string, index: number) => string): string =>
    clause(
      'ORDER BY',
      orderBy[0]?.expression,
      sortedBy.map((key, index) => sortSql(ordinalOf(key.sql, outputs) ?? sqlOf(key.sql, index), key)).join(', '),
    );
  if (!select.qualify)
    return { sql: head + list(({ name }) => identifier(name)).join(', ') + tail + order(byKey), columns };

  // Athena has no QUALIFY, so the result becomes a column of a subquery.
  const inner = [
    ...list((_, index) => `_c${index}`),
    ...sortedBy.map(({ sql }, index) => `${byKey(sql)} AS _s${index}`),
    `${byKey(condition(select.qualify, grouped))} AS _keep`,
  ];
  const kept = outputs.map(({ name }, index) => `_q._c${index} AS ${identifier(name)}`);
  return {
    sql: `${head}${kept.join(', ')} FROM (SELECT ${inner.join(', ')}${tail}) AS _q WHERE _q._keep${order((_, index) => `_q._s${index}`)}`,
    columns,
  };
}

/** Grouping by window(…) adds a column `window`. */
function timeWindow(select: Select, scope: Scope): Column[] {
  const call = ownNodes(select).find((node) => node.kind === 'call' && node.name === 'window');
  return call ? [{ ...translate(call as Expression, scope), name: 'window', hidden: true }] : [];
}

function ordinalOf(sql: string, outputs: Output[]): string | undefined {
  const index = outputs.findIndex((output) => unmarked(output.sql) === unmarked(sql));
  return index < 0 ? undefined : String(index + 1);
}

function keyValue(key: Expression, outputs: Value[], scope: Scope): Value {
  if (key.kind === 'column') return scope.find(key.name) ?? scope.resolve(key.name);
  if (key.kind !== 'number' || !/^\d+$/.test(key.value)) return translate(key, scope);
  const output = outputs[Number(key.value) - 1];
  if (output) return output;
  throw new SqlError(`there is no column number ${key.value}: the query has ${outputs.length}`, key.start);
}

export function sortValues({ expression }: SortKey, outputs: Value[], scope: Scope): Value[] {
  const isAll = expression.kind === 'column' && expression.name.value === 'all' && !scope.find(expression.name);
  return isAll ? outputs : [keyValue(expression, outputs, scope)];
}

interface Key {
  sql: string;
  values: string[];
  /** `inSets` is true for a key in ROLLUP, CUBE or GROUPING SETS. */
  inSets?: boolean;
}

function groupingOf({ form, sets }: Grouping, outputs: Output[], scope: Scope): Key {
  const lists = sets.map((set) => set.map((key) => keyValue(key, outputs, scope).sql));
  const values = lists.flat();
  if (form === 'plain') return { sql: values.map((sql) => ordinalOf(sql, outputs) ?? sql).join(', ') || '()', values };

  const constant = sets.flat().find((_, index) => !/"\.[_"]/.test(values[index]!));
  if (constant) throw new SqlError(`a key of ${form} must use a column; compute it in a subquery`, constant.start);
  return {
    sql: `${form} (${lists.map((list) => (form !== 'GROUPING SETS' && list.length === 1 ? list[0] : `(${list.join(', ')})`)).join(', ')})`,
    values,
    inSets: true,
  };
}

/** GROUP BY ALL groups by every result column that holds no aggregate and is not a constant. */
function implicitKeys(outputs: Output[], scope: Scope): Key[] {
  const aggregated: Output[] = [];
  return outputs.flatMap((output, index) => {
    const nodes = output.item.kind === 'item' ? ownNodes(output.item.expression) : [];
    const usesAggregate = nodes.some(
      (node) =>
        isAggregate(node) ||
        isWindowCall(node) ||
        (node.kind === 'column' &&
          aggregated.some(({ name }) => name === node.name.value) &&
          !scope.columns.some(({ name }) => name === node.name.value)),
    );
    if (usesAggregate) aggregated.push(output);
    const isConstant = nodes.length > 0 && !nodes.some(({ kind }) => kind === 'column') && !isVolatile(output.sql);
    const isOnlyKey = !outputs.some(({ item }) => item.kind === 'item' && ownNodes(item.expression).some(isAggregate));
    return usesAggregate || (isConstant && !isOnlyKey) ? [] : [{ sql: String(index + 1), values: [output.sql] }];
  });
}

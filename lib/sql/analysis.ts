import type { Call, Expression, Node, Query, Select, SelectItem } from './ast.js';
import { childrenOf, descendants } from './walk.js';

const AGGREGATES = new Set(
  `any_value approx_distinct approx_most_frequent approx_percentile approx_set arbitrary array_agg avg bitwise_and_agg
   bitwise_or_agg bitwise_xor_agg bool_and bool_or checksum corr count count_if covar_pop covar_samp every
   geometric_mean histogram kurtosis listagg map_agg map_union max max_by merge min min_by multimap_agg
   numeric_histogram qdigest_agg reduce_agg regr_intercept regr_slope skewness stddev stddev_pop stddev_samp sum
   tdigest_agg var_pop var_samp variance convex_hull_agg geometry_union_agg make_set_digest merge_set_digest`.split(
    /\s+/,
  ),
);
const DATABRICKS_AGGREGATES = new Set(
  `any approx_count_distinct bit_and bit_or collect_list collect_set first last mean median mode percentile
   percentile_approx percentile_cont percentile_disc some std string_agg first_value last_value try_sum try_avg
   regr_avgx regr_avgy regr_count regr_r2 regr_sxx regr_sxy regr_syy`.split(/\s+/),
);
const DRAWS = new Set(['rand', 'random', 'shuffle', 'uuid']);
const CLOCKS = new Set(['current_date', 'current_time', 'current_timestamp', 'localtime', 'localtimestamp', 'now']);

export function isAggregate(node: Node): node is Call {
  return node.kind === 'call' && !node.over && (AGGREGATES.has(node.name) || DATABRICKS_AGGREGATES.has(node.name));
}

export function isWindowCall(node: Node): node is Call {
  return node.kind === 'call' && node.over !== undefined;
}

/** Returns the nodes of a SELECT or an expression, leaving out those of its subqueries. */
export function ownNodes(root: Select | Expression): Node[] {
  return descendants(root, (node) => node.kind !== 'query');
}

/** Returns a SELECT's keys outside any ROLLUP or CUBE. A number, an alias or ALL gives the result columns meant. */
export function groupingKeys({
  groupBy = [],
  groupByAll,
  items,
}: Select): (Expression | (SelectItem & { kind: 'star' }))[] {
  const valueOf = (item: SelectItem): ReturnType<typeof groupingKeys>[number] =>
    item.kind === 'item' ? item.expression : item;
  if (groupByAll) return items.filter((item) => !descendants(item).some(isAggregate)).map(valueOf);
  return groupBy
    .flatMap(({ form, sets }) => (form === 'plain' ? sets.flat() : []))
    .flatMap((key) => {
      const numbered = key.kind === 'number' ? items[Number(key.value) - 1] : undefined;
      const aliased = items.filter(
        (item) => item.kind === 'item' && key.kind === 'column' && item.alias?.value === key.name.value,
      );
      return numbered ? [valueOf(numbered)] : [key, ...aliased.map(valueOf)];
    });
}

export function mentions(root: Node, name: string): boolean {
  return descendants(root).some((node) => isNamed(node) && node.name.value === name);
}

function isNamed(node: Node): node is Expression & { kind: 'column' | 'field' } {
  return node.kind === 'column' || node.kind === 'field';
}

export function isClockCall(node: Node): node is Call {
  return node.kind === 'call' && CLOCKS.has(node.name);
}

export function readsClock(root: Node): boolean {
  return descendants(root).some(isClockCall);
}

/** Tells whether two runs over the same rows may give different results. */
export function isVolatile(root: Node): boolean {
  return readsClock(root) || descendants(root).some((node) => node.kind === 'call' && DRAWS.has(node.name));
}

/**
 * Tells whether a query's rows, or the result of an expectation on them, change as time passes. A column that merely
 * stamps the time, such as `current_timestamp AS loaded_at`, does not count until something computes with it.
 */
export function dependsOnClock(query: Query, rules: Expression[]): boolean {
  const stamps = new Set<string>();
  const isTime = (node: Node): boolean =>
    node.kind === 'call' ? CLOCKS.has(node.name) : isNamed(node) && stamps.has(node.name.value);
  const computesWithTime = (node: Node): boolean => {
    if (node.kind !== 'item') return isTime(node) || childrenOf(node).some(computesWithTime);
    const value =
      node.expression.kind === 'cast' && node.expression.type.kind === 'timestamp'
        ? node.expression.operand
        : node.expression;
    const name = node.alias ?? (isNamed(value) ? value.name : undefined);
    if (!name || !isTime(value) || (value.kind === 'call' && value.name === 'current_date'))
      return computesWithTime(node.expression);
    stamps.add(name.value);
    return false;
  };
  // A column list can rename a stamp, which the search below would miss.
  const renames = descendants(query).some(
    (node) =>
      (node.kind === 'derived' && node.alias?.columns && descendants(node).some(isTime)) ||
      (node.kind === 'query' && node.with.some((named) => named.columns && descendants(named.query).some(isTime))),
  );
  if (renames) return true;
  // A stamp can be defined after its use in the text, so go round until no new one turns up.
  for (let known = -1; known < stamps.size;) {
    known = stamps.size;
    if ([query, ...rules].some(computesWithTime)) return true;
  }
  return false;
}

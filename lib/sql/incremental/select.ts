import { groupingKeys, isWindowCall, ownNodes } from '../analysis.js';
import type { Expression, Query, Select, SelectItem, Window } from '../ast.js';
import {
  canonical,
  canonicalColumn,
  conjuncts,
  isAggregation,
  isConstant,
  referenced,
  referenceSql,
} from './columns.js';
import {
  NotIncremental,
  numbered,
  PLACEHOLDER,
  type Block,
  type Column,
  type Source,
  type Truncation,
} from './model.js';
import { sideOf } from './relations.js';
import { givesTwins, hasTwins, holdsTwins, isStable, likenessInGroup, likenessInRow } from './twins.js';
import { typeOf } from './typing.js';

type Item = Column & { sql: string };

const UNITS = ['minute', 'hour', 'day', 'week', 'month', 'quarter', 'year'];

export function selectBlock(select: Select, source: Source, blockOf: (query: Query) => Block): Block {
  const from = select.from && sideOf(select.from, source, blockOf);
  const inputs = from?.columns ?? [];
  const nodes = ownNodes(select);
  const windows = nodes.filter(isWindowCall).map(({ over }) => partitionOf(over!, select));
  const aggregates = select.groupBy !== undefined || select.having !== undefined || nodes.some(isAggregation);
  const groups = aggregates ? [groupingKeys(select).filter((key) => key.kind !== 'star')] : [];
  // A row's change reaches all of its group and of its partitions, so only what those share stays stable.
  const scopes = [...groups, ...windows].map((keys) => new Set(keys.map((key) => canonical(key, inputs))));
  const items = select.items.flatMap((item) => itemsOf(item, select, inputs, scopes, source));
  if (source.changesIn(select) === 0) return { columns: items };
  if (source.changesIn(select) > (from?.changes ?? 0))
    throw new NotIncremental(
      'a subquery in an expression, or a semi or anti join, reads a table that changed; an inner or left join can be refreshed incrementally',
    );

  if (aggregates || select.distinct) source.operators.add('aggregate');
  if (windows.length > 0) source.operators.add('window');
  const { variants, added } = from!.change!;
  const touched = (): string => {
    const stable = items.flatMap((item, index) => (item.stable ? [`${item.sql} AS ${numbered(index)}`] : []));
    // Only the stable conditions are kept. Leaving out the others merely gives more rows.
    const conditions = conjuncts(select.where)
      .filter((each) => isStable(each, inputs))
      .map((each) => `(${source.text(each)})`);
    const parts = variants().map(({ from: clause, filters }) => {
      const where = [...conditions, ...filters].join(' AND ');
      return `SELECT ${[PLACEHOLDER, ...stable].join(', ')} FROM ${clause}${where && ` WHERE ${where}`}`;
    });
    return [...new Set(parts)].join(' UNION ALL ');
  };
  const rowByRow = !aggregates && !select.distinct && windows.length === 0;
  const addedRows = (): string =>
    added!()
      .map((text) => source.text(select, 'after', [{ ...select.fromSpan!, text }]))
      .join(' UNION ALL ');
  return { columns: items, change: { touched, added: rowByRow && added ? addedRows : undefined } };
}

function partitionOf({ base, partitionBy }: Window, select: Select): Expression[] {
  const named = select.windows.find(({ name }) => name.value === base?.value);
  return named ? partitionOf(named.window, select) : partitionBy;
}

function itemsOf(item: SelectItem, select: Select, inputs: Column[], scopes: Set<string>[], source: Source): Item[] {
  if (item.kind === 'star') {
    const { of } = item;
    const covered = inputs.filter(({ qualifier }) => !of || (of.kind === 'column' && of.name.value === qualifier));
    if (covered.length === 0) throw new NotIncremental('it spreads the fields of a struct with *');
    return covered.map((column) => ({
      ...column,
      sql: referenceSql(column),
      merged: column.merged || ((select.distinct || scopes.length > 0) && holdsTwins(column)),
      stable:
        column.stable &&
        column.name !== '' &&
        scopes.every((keys) => keys.has(String(canonicalColumn(column, inputs)))),
    }));
  }
  const { expression, alias } = item;
  const [passed] = referenced(expression, inputs) ?? [];
  const name =
    (alias ?? (expression.kind === 'column' || expression.kind === 'field' ? expression.name : undefined))?.value ?? '';
  // Only the SELECT that Lakeline puts around files or an existing table reads a table with no known columns.
  const isInput = select.from?.kind === 'table' && inputs.length === 0;
  const type = passed ? passed.type : (typeOf(expression, inputs) ?? (isInput ? source.inputType(name) : undefined));
  const twinless = !hasTwins(type) || !givesTwins(expression, inputs);
  const likenesses = [
    likenessInRow(expression, inputs),
    ...scopes.map((keys) => likenessInGroup(expression, keys, inputs)),
  ];
  return [
    {
      name,
      sql: source.text(expression),
      stable: !likenesses.includes('different'),
      merged: likenesses.includes('equal') || (select.distinct && !twinless),
      twinless,
      constant: isConstant(expression, inputs),
      type,
      truncations: passed?.truncations ?? truncationIn(expression, select, inputs, source),
    },
  ];
}

function truncationIn(expression: Expression, select: Select, inputs: Column[], source: Source): Truncation[] {
  const cut = cutOf(expression);
  const type = cut && referenced(cut.time, inputs)?.[0]?.type;
  const isTime = (type?.kind === 'timestamp' && !type.zoned) || type?.kind === 'date';
  return cut && isTime && UNITS.includes(cut.unit) ? [{ select, time: source.text(cut.time), unit: cut.unit }] : [];
}

/** Reads `date(time)`, `CAST(time AS date)` and `date_trunc('unit', time)`, also one inside another. */
function cutOf(expression: Expression): { time: Expression; unit: string } | undefined {
  if (expression.kind === 'call' && expression.name === 'date_trunc') {
    const [unit, time] = expression.args;
    return unit?.kind === 'string' && time ? { time, unit: unit.value.toLowerCase() } : undefined;
  }
  const isCast = expression.kind === 'cast' && expression.type.kind === 'date';
  const time = isCast
    ? expression.operand
    : expression.kind === 'call' && expression.name === 'date'
      ? expression.args[0]
      : undefined;
  const inner = time && cutOf(time);
  return inner
    ? UNITS.indexOf(inner.unit) >= UNITS.indexOf('day')
      ? inner
      : undefined
    : time && { time, unit: 'day' };
}

import { SqlError } from '../../../common/errors.js';
import type { Derived, Node, Query, Select, Step } from '../../ast.js';
import { ALL_COLUMNS } from '../../parse/databricks/primary.js';
import { ON_SUBQUERY } from '../../parse/watermark.js';
import { identifier } from '../../quote.js';
import { typeName } from '../../types.js';
import { childrenOf, descendants } from '../../walk.js';
import { translate } from '../expression.js';
import { joinGenerated } from '../generators.js';
import { placeMark } from '../marks.js';
import { orderKey } from '../nested-order.js';
import { isGenerator, selectOutputs } from '../outputs.js';
import { translateRelation, type From } from '../relation.js';
import type { Column, Rows, Scope } from '../scope.js';
import { sortValues } from '../select.js';
import { isShown } from '../stars.js';
import { sortSql, structOf } from '../values.js';
import { named, projected, renamed, replacing, withoutColumns } from './columns.js';
import { deduplicated } from './duplicates.js';
import { frameOver, isBoundToRows, isStored, mayInline, sealed, selectSql, stillNeeded, type Frame } from './frame.js';
import { guardedConditions, guardedOutputs } from './guards.js';
import { filled, hasValues, withValuesReplaced } from './missing-values.js';

/** Translates a pipe whose last operator is `select`. */
export function pipeRows(select: Select, outer: Scope): Rows {
  const frame = applied(select, outer);
  const columns = frame.columns.filter(isShown);
  if (columns.length === 0) throw new SqlError('no column is left; keep at least one', select.start);
  return {
    sql: selectSql(
      frame,
      columns.map(({ sql, name }) => `${sql} AS ${identifier(name)}`),
    ),
    columns: columns.map((column) => ({
      name: column.name,
      written: column.written,
      type: column.type,
      origin: column,
    })),
  };
}

/** Translates the earlier part of a pipe as one relation of a join or an aggregate. */
export function pipedRelation({ query, lateral, end }: Derived, outer: Scope): From {
  const open = frameOf(query, outer);
  const frame = sealed({ ...open, columns: open.columns.filter(({ dropped }) => !dropped) }, end, outer);
  return lateral ? { ...frame, sql: `LATERAL ${frame.sql}` } : frame;
}

function frameOf(query: Query, outer: Scope): Frame {
  const { body } = query;
  const isOpen = body.kind === 'select' && body.step && query.with.length === 0;
  const frame = isOpen ? applied(body, outer) : frameOver(outer.statement.query(query, outer), outer);
  const columns = stillNeeded(frame.columns, query.end, outer).map((column) =>
    column.frames ? { ...column, frames: column.frames.map((each) => ({ ...each, depth: each.depth + 1 })) } : column,
  );
  return { ...frame, columns };
}

/** Tells whether an operator would give other values, or repeat long SQL, if it became part of the frame's own SELECT. */
function needsSubquery(frame: Frame, select: Select, step: Step): boolean {
  const generates = select.items.some((item) => item.kind === 'item' && isGenerator(item.expression));
  const changesRows = generates || ['where', 'require', 'limit'].includes(step.does);
  if ((changesRows && frame.columns.some(isBoundToRows)) || (generates && frame.filters.length > 0)) return true;
  if (['drop', 'rename', 'name', 'alias', 'frame'].includes(step.does)) return false;
  const isPassed = (node: Node): boolean => node.kind === 'item' && !node.alias && node.expression.kind === 'column';
  const nodes = childrenOf(select).flatMap((child) =>
    child === select.from || isPassed(child) ? [] : descendants(child),
  );
  // A subquery could have a table of the same name as one of the frame's.
  if (nodes.some(({ kind }) => kind === 'query')) return true;
  const readsAll =
    ['fill', 'replace', 'require'].includes(step.does) ||
    nodes.some(
      (node) => (node.kind === 'call' && node.name === ALL_COLUMNS) || (step.does === 'sort' && node.kind === 'number'),
    );
  const names = new Set(
    nodes.flatMap((node) => (node.kind === 'column' || node.kind === 'field' ? node.name.value : [])),
  );
  const passed = new Set(
    select.items
      .flatMap((item) => (isPassed(item) ? descendants(item) : []))
      .flatMap((node) => (node.kind === 'column' ? node.name.value : [])),
  );
  return frame.columns.some((column) => {
    // Athena would take a constant in ORDER BY for the number of a column.
    if (readsAll || names.has(column.name)) return step.does === 'limit' ? !isStored(column) : !mayInline(column);
    return passed.has(column.name) && isBoundToRows(column);
  });
}

/** A filter or a sort also sees the columns that earlier operators have left out. */
function withDropped(columns: Column[]): Column[] {
  return columns.map((column) => {
    const namesakes = column.dropped ? columns.filter(({ name }) => name === column.name) : [];
    return namesakes.at(-1) === column && !namesakes.some(isShown) ? { ...column, qualifiedOnly: false } : column;
  });
}

function applied(select: Select, outer: Scope): Frame {
  const step = select.step!;
  if (step.does === 'from') return translateRelation(select.from!, outer);
  const earlier = frameOf((select.from as Derived).query, outer);
  const frame = needsSubquery(earlier, select, step) ? sealed(earlier, select.from!.end, outer) : earlier;
  const scope = outer.child(frame.columns);
  const withColumns = (columns: Column[]): Frame => ({ ...frame, columns });
  const withFilter = (sql: string): Frame => ({
    ...frame,
    filters: [...frame.filters, placeMark(select) + sql],
    conditions: [...(frame.conditions ?? []), sql],
  });
  switch (step.does) {
    case 'where':
      return guardedConditions(frame, select, outer.child(withDropped(frame.columns)));
    case 'require':
      return withFilter(hasValues(step, scope, select));
    case 'select':
    case 'set': {
      const { outputs: plain, generators } = selectOutputs(
        select,
        outer.child(frame.columns.filter(({ dropped }) => !dropped)).with({ windows: select.windows }),
      );
      const outputs = guardedOutputs(plain, frame, scope);
      const columns = projected(frame.columns, step.does === 'set' ? replacing(outputs, step.adds, scope) : outputs);
      if (generators.length === 0) return withColumns(columns);
      return { sql: generators.reduce(joinGenerated, frame.sql), filters: frame.filters, columns };
    }
    case 'drop':
      return withColumns(withoutColumns(step, scope));
    case 'rename':
      return withColumns(renamed(step.pairs, scope));
    case 'name':
      return withColumns(named(frame.columns, step.names));
    case 'fill':
      return withColumns(filled(step, scope));
    case 'replace':
      return withColumns(withValuesReplaced(step, scope));
    case 'alias': {
      const kept = frame.columns.filter(({ qualifiedOnly }) => !qualifiedOnly);
      return withColumns(kept.map((column) => ({ ...column, relation: step.name.value })));
    }
    case 'frame':
      return withColumns(
        frame.columns.map((column, position) => {
          const frames = [...(column.frames ?? []), { name: step.name.value, position, depth: 0 }];
          return column.qualifiedOnly ? column : { ...column, frames };
        }),
      );
    case 'sort': {
      const [shown, all] = [frame.columns.filter(isShown), outer.child(withDropped(frame.columns))];
      const keys = step.keys.map((key, index): Column => {
        const values = sortValues(key, shown, all);
        const { sql, type } = values.length > 1 ? structOf(values as Column[]) : values[0]!;
        return { name: step.names[index]!.value, sql, type, hidden: true };
      });
      return withColumns([...frame.columns, ...keys]);
    }
    case 'limit': {
      const keys = step.order.map((key) => sortSql(orderKey(translate(key.expression, scope)), key));
      const clauses = { 'ORDER BY': keys.join(', '), OFFSET: step.offset, LIMIT: step.limit };
      const tail = Object.entries(clauses).map(([word, sql]) => (sql ? ` ${placeMark(select)}${word} ${sql}` : ''));
      return sealed(frame, select.end, outer, { tail: tail.join('') });
    }
    case 'deduplicate':
      return deduplicated(sealed(frame, select.start, outer), step, outer);
    case 'watermark': {
      const { name, type } = scope.resolve(step.column);
      if (!outer.statement.streams(select)) return frame;
      if (type.kind !== 'timestamp')
        throw new SqlError(
          `a watermark needs a timestamp, but "${name}" is ${typeName(type)}; cast it first`,
          select.start,
        );
      const clause = ` ${ON_SUBQUERY} WATERMARK ${identifier(name)} DELAY OF INTERVAL ${step.delaySeconds} SECONDS`;
      return sealed(frame, select.end, outer, { clause });
    }
  }
}

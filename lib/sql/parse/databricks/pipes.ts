// Each operator of a pipe arrives as a SELECT over all that came before it, so that any analysis of a query fits a pipe.
import { SqlError } from '../../../common/errors.js';
import { isAggregate, isWindowCall, ownNodes } from '../../analysis.js';
import type {
  Call,
  Derived,
  Expression,
  Name,
  Query,
  QueryBody,
  Select,
  SelectItem,
  SortKey,
  Span,
  Step,
} from '../../ast.js';
import { parseOrderBy } from '../call.js';
import type { Cursor } from '../cursor.js';
import { parseExpression } from '../expression.js';
import { grouping, namedWindow, rowLimits, selectItem, term } from '../query.js';
import { skipDistribution } from './clauses.js';
import { parseFrameStep } from './frame-steps.js';
import { parsePivotCells } from './pivots.js';
import { databricksJoin } from './relations.js';

/** The hidden columns that hold a sort's keys have names that start so. */
export const SORT_KEY = '__sorted_';

/** These aggregates take a group's rows in the order of an earlier sort, as they do in practice on Spark. */
const ORDERED_AGGREGATES = ['first', 'first_value', 'last', 'last_value', 'collect_list', 'array_agg'];

export function seesPipe(cursor: Cursor): boolean {
  return cursor.databricks && cursor.sees('|') && cursor.sees('>', 1);
}

/** Parses the operators that follow a query. */
export function parsePipe(cursor: Cursor, first: Query): Query {
  const pipe = new Pipe(cursor, first);
  while (cursor.take('| >')) pipe.parseOperator();
  return pipe.query;
}

function queryOf(body: QueryBody, { start, end }: Span): Query {
  return { kind: 'query', recursive: false, with: [], body, orderBy: [], start, end };
}

function columnOf(name: Name): Expression {
  return { kind: 'column', name, start: name.start, end: name.end };
}

/** Returns the query inside any brackets. */
function unbracketed(query: Query): Query {
  const isBare = query.with.length + query.orderBy.length === 0 && (query.limit ?? query.offset) === undefined;
  return isBare && query.body.kind === 'query' ? unbracketed(query.body) : query;
}

function callsIn(items: SelectItem[]): Call[] {
  return items
    .flatMap((item) => (item.kind === 'item' ? ownNodes(item.expression) : []))
    .filter((node) => node.kind === 'call');
}

/** Has a call take its rows in this order where it names none, or where its own leaves ties that it has to break. */
function followOrder(call: Call, order: SortKey[]): void {
  const { over, name } = call;
  const isOrdered = ORDERED_AGGREGATES.includes(name);
  if (!over) {
    if (isOrdered) call.orderBy ??= order;
    return;
  }
  const whole = { unit: 'ROWS', from: { words: 'UNBOUNDED PRECEDING' }, to: { words: 'UNBOUNDED FOLLOWING' } };
  if (isOrdered && !over.base && over.orderBy.length === 0) over.frame ??= whole;
  const breaksTies = over.frame
    ? over.frame.unit === 'ROWS'
    : /^(row_number|lag|lead|ntile|first|first_value)$/.test(name);
  if (breaksTies) over.orderBy.push(...order);
}

class Pipe {
  /** The rows are in this order, whose keys are hidden columns. */
  private sorted: SortKey[] = [];
  /** The current operator starts here. */
  private start = 0;

  constructor(
    private readonly cursor: Cursor,
    public query: Query,
  ) {
    const { body } = query;
    const isFromAlone = body.kind === 'select' && body.items[0]!.start === body.start;
    if (isFromAlone && query.orderBy.length === 0 && (query.limit ?? query.offset) === undefined)
      body.step = { does: 'from' };
    else this.keepOrderOf(unbracketed(query));
  }

  /** A query's ORDER BY would be lost in a subquery, so the pipe sorts again by the keys, if they are its results. */
  private keepOrderOf({ body, orderBy, end }: Query): void {
    const items = body.kind === 'select' ? body.items : [];
    const text = ({ start, end }: Span): string => this.cursor.sql.slice(start, end).toLowerCase();
    const resultOf = (key: Expression): Expression | undefined => {
      const name = key.kind === 'column' || key.kind === 'field' ? key.name : undefined;
      if (key.kind === 'number' || (name && items.length === 0)) return key;
      for (const item of items) {
        if (item.kind === 'star' ? name : item.alias && item.alias.value === name?.value) return columnOf(name!);
        if (item.kind === 'item' && text(item.expression) === text(key) && (item.alias ?? name))
          return columnOf((item.alias ?? name)!);
      }
      return undefined;
    };
    const keys = orderBy.map((key) => ({ ...key, expression: resultOf(key.expression) }));
    this.start = end;
    if (keys.length > 0 && keys.every((key): key is SortKey => key.expression !== undefined)) this.sort(keys);
  }

  private get span(): Span {
    return this.cursor.spanFrom(this.start);
  }

  private get input(): Derived {
    const { query } = this;
    return { kind: 'derived', query, lateral: false, piped: true, start: query.start, end: query.end };
  }

  /** Returns the order as the current operator sees it. */
  private get order(): SortKey[] {
    return this.sorted.map((key) => ({ ...key, expression: { ...key.expression, ...this.span } }));
  }

  /** Athena takes no window inside another, so each inner one becomes a hidden column first. */
  private computeInnerWindows(items: SelectItem[]): void {
    const windowsIn = (call: Call): Call[] => ownNodes(call).slice(1).filter(isWindowCall);
    for (;;) {
      const inner = callsIn(items).filter(isWindowCall).flatMap(windowsIn);
      const innermost = [...new Set(inner)].filter((call) => windowsIn(call).length === 0);
      if (innermost.length === 0) return;
      const names = innermost.map(({ start, end }): Name => ({
        value: `${SORT_KEY}${start}`,
        written: '',
        start,
        end,
      }));
      const keys = innermost.map((call) => ({ expression: { ...call }, descending: false, nullsFirst: true }));
      if (this.sorted.length > 0) for (const { expression } of keys) followOrder(expression, this.order);
      this.add({ step: { does: 'sort', keys, names } }, this.start);
      innermost.forEach((call, index) => {
        for (const key of Object.keys(call)) delete call[key as keyof Call];
        Object.assign(call, columnOf(names[index]!));
      });
    }
  }

  /** `end` is where the operator is taken to end, if a part of it is yet to be added. */
  private add(parts: Partial<Select>, end = this.span.end): void {
    if (parts.step && parts.items) this.computeInnerWindows(parts.items);
    const [span, { input, query }] = [{ start: this.start, end }, this];
    const items: SelectItem[] = [{ kind: 'star', ...span }];
    const select: Select = { kind: 'select', distinct: false, items, from: input, windows: [], ...parts, ...span };
    select.fromSpan = { start: input.start, end: input.end };
    if (this.sorted.length > 0) for (const call of callsIn(select.items)) followOrder(call, this.order);
    if (!select.step || select.step.does === 'from' || select.step.does === 'deduplicate') this.sorted = [];
    this.query = queryOf(select, { start: query.start, end: span.end });
  }

  parseOperator(): void {
    const { cursor } = this;
    this.start = cursor.peek().start;
    const ofFrame = parseFrameStep(cursor, () => this.order);
    if (ofFrame) return this.add(ofFrame);
    const word = cursor.takeOneOf('SELECT', 'EXTEND', 'SET', 'DROP', 'AS', 'WHERE', 'AGGREGATE');
    if (word === 'SELECT' || word === 'EXTEND') return this.select(word === 'EXTEND');
    if (word === 'AGGREGATE') return this.aggregate();
    if (word === 'WHERE') return this.filter(parseExpression(cursor));
    if (word === 'AS') return this.add({ step: { does: 'alias', name: cursor.name() } });
    if (word === 'SET') return void cursor.list(() => this.set());
    if (word === 'DROP')
      return this.add({ step: { does: 'drop', columns: cursor.list(() => parseExpression(cursor)), ifExists: false } });
    if (cursor.sees('TABLESAMPLE')) throw new SqlError('TABLESAMPLE is not supported; filter by a hash', this.start);
    if (!this.setOperation() && !this.join() && !this.arrange())
      cursor.fail('an operator such as SELECT, WHERE, JOIN or AGGREGATE');
  }

  private select(extends_: boolean): void {
    const { cursor } = this;
    const distinct = !extends_ && cursor.takeOneOf('DISTINCT', 'ALL') === 'DISTINCT';
    const listed = cursor.list(() => selectItem(cursor));
    const windows = cursor.take('WINDOW') ? cursor.list(() => namedWindow(cursor)) : [];
    const items: SelectItem[] = extends_ ? [{ kind: 'star', ...this.span }, ...listed] : listed;
    const aggregates = listed.some((item) => item.kind === 'item' && ownNodes(item.expression).some(isAggregate));
    this.add({ items, distinct, windows, step: distinct || aggregates ? undefined : { does: 'select' } });
  }

  private set(): void {
    const alias = this.cursor.name();
    this.cursor.expect('=');
    const item: SelectItem = {
      kind: 'item',
      expression: parseExpression(this.cursor),
      alias,
      ...this.cursor.spanFrom(alias.start),
    };
    this.add({ items: [{ kind: 'star', ...this.span }, item], step: { does: 'set', adds: false } });
  }

  /** A DataFrame may filter and sort the result of an aggregate by further aggregates. This returns that SELECT. */
  private groupsFor(expressions: Expression[]): Select | undefined {
    const aggregate = expressions.flatMap(ownNodes).find(isAggregate);
    if (!aggregate) return undefined;
    let { body } = this.query;
    while (body.kind === 'select' && body.step?.does === 'frame') body = (body.from as Derived).query.body;
    if (body.kind === 'select' && body.groupBy && !body.having) return body;
    throw new SqlError(`compute ${aggregate.name}() in an aggregate first, and give it a name`, aggregate.start);
  }

  private filter(condition: Expression): void {
    const groups = this.groupsFor([condition]);
    if (groups) groups.having = condition;
    else this.add({ where: condition, step: { does: 'where' } });
  }

  private aggregate(): void {
    const { cursor } = this;
    const aggregates = cursor.sees('GROUP BY') ? [] : cursor.list(() => selectItem(cursor));
    if (!cursor.take('GROUP BY')) return this.add({ items: aggregates, groupBy: [{ form: 'plain', sets: [[]] }] });
    const form = cursor.takeOneOf('ROLLUP', 'CUBE');
    const keyList = (): SelectItem[] => (cursor.take('( )') ? [] : cursor.list(() => selectItem(cursor)));
    const keys = form ? cursor.inBrackets(keyList) : keyList();
    const sets = keys.map((key): Expression[] => {
      if (key.kind === 'star') throw new SqlError('list the columns to group by, in place of *', key.start);
      if (key.expression.kind === 'number')
        throw new SqlError('group by the name of a column, not by a number', key.start);
      return [key.expression];
    });
    const listed = cursor.sees('GROUPING SETS') ? { ...grouping(cursor), listed: sets.flat() } : undefined;
    const results = cursor.take('PIVOT') ? parsePivotCells(cursor, aggregates) : aggregates;
    this.add({
      items: [...keys, ...results],
      groupBy: [listed ?? (form ? { form, sets } : { form: 'plain', sets: [sets.flat()] })],
    });
  }

  private setOperation(): boolean {
    const { cursor, query: left } = this;
    const word = cursor.takeOneOf('UNION', 'INTERSECT', 'EXCEPT', 'MINUS');
    if (!word) return false;
    const all = cursor.takeOneOf('ALL', 'DISTINCT') === 'ALL';
    const byName = cursor.take('BY NAME') ? (cursor.take('OR NULL') ? 'padded' : 'exact') : undefined;
    const [operator, right] = [word === 'MINUS' ? 'EXCEPT' : word, { ...term(cursor), start: this.start }] as const;
    const span = cursor.spanFrom(left.start);
    this.query = queryOf({ kind: 'setOperation', operator, all, byName, left, right, ...span }, span);
    this.sorted = [];
    return true;
  }

  private join(): boolean {
    const from = databricksJoin(this.cursor, this.input);
    if (from?.kind === 'join' && from.right.kind === 'derived' && !from.right.alias) from.right.piped = true;
    if (from) this.add({ from, step: { does: 'from' } });
    return from !== undefined;
  }

  private arrange(): boolean {
    const { cursor } = this;
    const { position } = cursor;
    const keys = parseOrderBy(cursor);
    if (keys.length > 0) this.sort(keys);
    skipDistribution(cursor);
    this.start = keys.length > 0 ? cursor.peek().start : this.start;
    const { limit, offset } = rowLimits(cursor);
    if (limit ?? offset) this.add({ step: { does: 'limit', order: this.order, limit, offset } });
    return cursor.position > position;
  }

  private sort(written: SortKey[]): void {
    const { start } = this;
    const names = written.map((_, index): Name => {
      const value = `${SORT_KEY}${start}_${index}`;
      return { value, written: value, start, end: start };
    });
    const groups = this.groupsFor(written.map(({ expression }) => expression));
    groups?.items.push(
      ...written.map(({ expression }, index): SelectItem => ({
        kind: 'item',
        expression,
        alias: names[index],
        start,
        end: start,
      })),
    );
    const step: Step = { does: 'sort', keys: groups ? [] : written, names };
    this.add({ step });
    this.sorted = written.map((key, index) => ({ ...key, expression: columnOf(names[index]!) }));
  }
}

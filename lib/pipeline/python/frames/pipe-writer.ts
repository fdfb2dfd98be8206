// A DataFrame becomes Databricks SQL in pipe syntax, with one operator for each method. The graph holds only that text,
// and its translation, when a flow is planned, finds the columns that a source has by then.
import { UserError } from '../../../common/errors.js';
import { FRAME } from '../../../sql/databricks/scope.js';
import { withIdentifiers } from '../../../sql/parse/databricks/parameters.js';
import { queryFromText } from '../../../sql/parse/query.js';
import { tokenize } from '../../../sql/parse/tokens.js';
import { applyEdits } from '../../../sql/rewrite.js';
import type { SourcePlaces } from '../../api/source-places.js';
import type { Location, SqlText } from '../../graph.js';
import { locationAt } from '../../problems.js';
import { substitute } from '../../sql-file/script.js';
import { ColumnWriter } from './columns.js';
import { localRowsSql } from './local-rows.js';
import { inputOf, OPERATIONS, refuseOperation, type Writing } from './operations.js';
import { at, contentOf, FrameError, idOf, placeOf } from './plan.js';
import type { Column, Input, Leaves, Operations, Plan, Plans } from './plan.js';
import { readSql } from './readers.js';
import { nameSql, refuseSecret } from './spelling.js';

export interface FrameContext {
  plans: Plans;
  settings: ReadonlyMap<string, string>;
  places: SourcePlaces;
  notice: (place: Location, message: string) => void;
}

/** While the text is built, each line starts with the number of its place between two of these noncharacters. */
const MARK = '\uFDD0';
/** A DataFrame that is used twice is written twice, which can double the text at each step of a loop. */
const MOST_STEPS = 20_000;

const DRAW = /\b(rand|random|uuid)\s*\(\s*\)/i;

export class PipeWriter implements Writing {
  readonly columns: ColumnWriter;
  private readonly marked: Location[] = [];
  /** Some column names these DataFrames. Each gets its number when it is first written, since ids differ between runs. */
  private readonly named = new Set<string>();
  private readonly frames: string[] = [];
  /** These steps draw random values, and have been written so many times. */
  private readonly draws = new Map<string, { sql: string; place: Location; times: number }>();
  private depth = 0;
  private steps = 0;
  private place: Location = { file: '', line: 0 };

  constructor(private readonly context: FrameContext) {
    this.columns = new ColumnWriter({
      frame: (id) => this.frame(id),
      query: (id) => this.query(id),
      substitute: (sql) => (sql.includes('${') ? substitute(sql, context.settings, 'databricks') : sql),
    });
  }

  /** Returns a DataFrame's query, with the place of each line. */
  text(planId: number): SqlText {
    // The first pass finds the DataFrames that later columns name.
    this.pipe(String(planId));
    this.draws.clear();
    const lines: Location[] = [];
    const sql = this.pipe(String(planId))
      .slice(1)
      .split('\n')
      .map((line) => {
        const [, number, rest = line] = /^\uFDD0(\d+)\uFDD0([^]*)/.exec(line) ?? [];
        lines.push(number === undefined ? lines.at(-1)! : this.marked[Number(number)]!);
        at(lines.at(-1), () => refuseSecret(rest));
        return rest;
      });
    this.refuseRepeatedDraws(sql.join('\n'));
    return { sql: sql.join('\n'), location: { ...lines[0]!, lines } };
  }

  /** Spark draws the same values at each use of a DataFrame. Here each use would draw anew, which shows if they are read. */
  private refuseRepeatedDraws(whole: string): void {
    const count = (text: string, name: string): number =>
      text
        .toLowerCase()
        .split(/[^\w]+/)
        .filter((word) => word === name.toLowerCase()).length;
    for (const { sql, place, times } of this.draws.values()) {
      const names = sql.split('\n').flatMap((line) => (DRAW.test(line) ? [/ AS (\w+),?$/.exec(line)?.[1]] : []));
      if (times > 1 && names.some((name) => name === undefined || count(whole, name) > times * count(sql, name)))
        throw new FrameError(
          'this DataFrame has random values and is used twice; make it a table, and read that',
          place,
        );
    }
  }

  list(columns: Column[], write: (column: Column) => string): string {
    if (columns.length === 1) return ` ${write(columns[0]!)}`;
    return columns.map((column) => `${this.line(placeOf(column))}     ${write(column)}`).join(',');
  }

  query(planId: string): string {
    const { place } = this;
    this.depth++;
    const sql = this.pipe(planId);
    this.depth--;
    this.place = place;
    return `(${sql}${this.line()})`;
  }

  private line(place = this.place, indent = '  '.repeat(this.depth)): string {
    return `\n${MARK}${this.marked.push(place) - 1}${MARK}${indent}`;
  }

  private frame(planId: string): string {
    this.named.add(planId);
    if (!this.frames.includes(planId)) this.frames.push(planId);
    return `${FRAME}${this.frames.indexOf(planId) + 1}`;
  }

  /** Returns the plans from the source to this one. A loop keeps a long chain off the stack. */
  private chainOf(last: string): [id: string, plan: Plan][] {
    const chain: [string, Plan][] = [];
    for (let id: string | undefined = last; id !== undefined;) {
      const given: Plan = this.context.plans[id]!;
      const plan: Plan = { ...(given.withRelations?.root ?? given), place: given.place, views: given.views };
      const [kind, content] = contentOf(plan);
      chain.unshift([id, plan]);
      const view: number | undefined = plan.views?.[plan.read?.namedTable?.unparsedIdentifier.toLowerCase() ?? ''];
      id = Object.hasOwn(OPERATIONS, kind) ? idOf(inputOf(content)) : view?.toString();
    }
    return chain;
  }

  private pipe(last: string): string {
    const parts = this.chainOf(last).map(([id, plan], index) => {
      this.place = plan.place ?? this.place;
      const sql = at(this.place, () => {
        if (++this.steps > 2 * MOST_STEPS) throw new UserError('the DataFrame has too many steps; split it into views');
        return index === 0 ? this.source(id, plan) : this.operator(this.operation(plan));
      });
      const times = (this.draws.get(id)?.times ?? 0) + 1;
      if (DRAW.test(sql) && !plan.join && !plan.setOp)
        this.draws.set(id, { sql, place: plan.place ?? this.place, times });
      return sql + this.operator(this.named.has(id) ? `FRAME ${this.frame(id)}` : undefined);
    });
    return parts.join('');
  }

  private operator(sql: string | undefined): string {
    return sql === undefined ? '' : `${this.line()}|> ${sql}`;
  }

  private operation(plan: Plan): string | undefined {
    const [kind, content] = contentOf(plan);
    if (plan.read) return `AS ${nameSql(plan.read.namedTable!.unparsedIdentifier)}`;
    return OPERATIONS[kind as keyof Operations](content as never, this);
  }

  private source(id: string, plan: Plan): string {
    const { read, sql, range, localRelation, unresolvedTableValuedFunction: call, place } = plan;
    if (sql) return this.sqlText(sql, plan.views, this.context.plans[id]!.withRelations?.references);
    if (range) return `${this.line()}FROM range(${range.start ?? 0}, ${range.end ?? 0}, ${range.step ?? 1})`;
    if (localRelation) return this.line() + localRowsSql(localRelation);
    if (call) return `${this.line()}FROM ${this.columns.sql({ unresolvedFunction: call })}`;
    if (!read) refuseOperation(contentOf(plan)[0]);
    const [first, ...others] = readSql(read, this.context.settings, (message) => this.context.notice(place, message));
    const more = others.map((other) => this.operator(`UNION ALL BY NAME OR NULL (FROM ${other})`));
    return `${this.line()}FROM ${first}${more.join('')}`;
  }

  private sqlText(given: Leaves['sql'], views: Plan['views'] = {}, references: Input[] = []): string {
    const { place } = this;
    refuseSecret(given.query);
    const written = this.context.places.text(given.query.replace(/[\s;]+$/, ''), place);
    const placeAt = (offset: number): Location => (written.location === place ? place : locationAt(written, offset));
    let sql: string;
    try {
      sql = withIdentifiers(substitute(this.withArguments(written.sql, given), this.context.settings, 'databricks'));
      queryFromText(sql, 'databricks');
    } catch (error) {
      throw error instanceof UserError
        ? new FrameError(error.message, placeAt('offset' in error ? Number(error.offset) : 0))
        : error;
    }
    const { file, line } = written.location;
    // The lines are not indented, since one may lie within a string.
    const lines = sql
      .split('\n')
      .map((text, index) => this.line(written.location === place ? place : { file, line: line + index }, '') + text);
    const named = [
      ...Object.entries(views).map(([name, id]) => [name, String(id)] as const),
      // The client names each DataFrame that the text refers to at random.
      ...references.map(idOf).map((id) => [this.context.plans[id]!.subqueryAlias!.alias, id] as const),
    ];
    const steady = (text: string): string =>
      named.reduce(
        (all, [name], index) => (name.startsWith('_pyspark_') ? all.replaceAll(name, `__given${index + 1}`) : all),
        text,
      );
    const definitions = named.map(([name, id]) => `${nameSql(name)} AS ${this.query(id)}`);
    const opening = definitions.length > 0 ? `WITH ${definitions.join(', ')} ` : '';
    return steady(`${this.line()}${opening}(${lines.join('')}${this.line()})`);
  }

  /** Puts the values of `args` in the place of each `:name` or `?`. */
  private withArguments(sql: string, { namedArguments = {}, posArguments = [] }: Leaves['sql']): string {
    const [tokens, waiting] = [tokenize(sql, 'databricks'), [...posArguments]];
    const edits = tokens.flatMap(({ kind, text, start, end }, index) => {
      const next = tokens[index + 1];
      const isNamed = text === ':' && next?.start === end && Object.hasOwn(namedArguments, next.text);
      const value =
        kind !== 'symbol' ? undefined : isNamed ? namedArguments[next.text] : text === '?' && waiting.shift();
      return value ? [{ start, end: isNamed ? next.end : end, text: this.columns.sql(value) }] : [];
    });
    return applyEdits(sql, { start: 0, end: sql.length }, edits);
  }
}

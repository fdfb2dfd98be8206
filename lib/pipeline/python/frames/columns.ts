import { UserError } from '../../../common/errors.js';
import type { SelectItem } from '../../../sql/ast.js';
import { isGenerator } from '../../../sql/databricks/outputs.js';
import { Cursor } from '../../../sql/parse/cursor.js';
import { selectItem } from '../../../sql/parse/query.js';
import {
  at,
  contentOf,
  placeOf,
  type Bound,
  type Column,
  type Expressions,
  type FunctionCall,
  type SortOrder,
} from './plan.js';
import { literalLabel, literalSql, nameSql, NO_SEED, partsOf, pathSql, refuseSecret, textSql } from './spelling.js';
import { checkedType, messageTypeSql, schemaSql } from './types.js';

const OPERATORS = new Set('+ - * / % = == != < <= > >= <=> & | ^ and or'.split(' '));
const POSTFIXES: Record<string, string> = { isnull: 'IS NULL', isnotnull: 'IS NOT NULL' };
const PREFIXES: Record<string, string> = { not: 'NOT ', '!': 'NOT ', '~': '~' };
/** The client calls these functions by a name that SQL parses otherwise, or that Spark does not show. */
const RENAMED: Record<string, string> = { extract: 'date_part', mean: 'avg', average: 'avg' };

export interface Surroundings {
  /** Returns the qualifier that stands for a DataFrame. */
  frame(planId: string): string;
  query(planId: string): string;
  /** Puts in the configuration's values. */
  substitute(sql: string): string;
}

/** Writes a DataFrame's columns as Databricks SQL. */
export class ColumnWriter {
  /** These are the parameters of the lambdas around the current expression. The client numbers them across all plans. */
  private readonly parameters: string[] = [];

  /** Without surroundings, an expression is written as Spark shows it in a column's name. */
  constructor(private readonly surroundings?: Surroundings) {}

  sql(column: Column): string {
    const [kind, content] = contentOf(column);
    return at(placeOf(column), () => {
      if (!Object.hasOwn(this.writers, kind)) throw new UserError(`an expression of the kind ${kind} is not supported`);
      return this.writers[kind as keyof Expressions](content as never);
    });
  }

  /** Writes a result of a SELECT, under the name that Spark would give it. */
  item(column: Column): string {
    const { alias, expressionString, unresolvedFunction: call } = column;
    if (alias) {
      const names = alias.name.map(nameSql).join(', ');
      return `${this.sql(alias.expr)} AS ${alias.name.length > 1 ? `(${names})` : names}`;
    }
    if (expressionString) {
      const { text, item } = at(placeOf(column), () => this.parsed(expressionString.expression));
      return text.slice(item.start, item.end);
    }
    const sql = this.sql(column);
    const kept = this.aliasUnderCasts(column);
    if (kept !== undefined) return `${sql} AS ${nameSql(kept)}`;
    const name = call?.functionName ?? '';
    const namesItself =
      /^(session_)?window$/.test(name) || isGenerator({ kind: 'call', name, args: [], start: 0, end: 0 });
    return namesItself || isNamed(column) ? sql : `${sql} AS ${nameSql(labelOf(column) || 'col')}`;
  }

  /** Spark keeps an alias that a cast follows. */
  private aliasUnderCasts({ cast, alias, expressionString }: Column): string | undefined {
    const item = expressionString && this.parsed(expressionString.expression).item;
    return cast ? this.aliasUnderCasts(cast.expr) : item?.kind === 'item' ? item.alias?.written : alias?.name[0];
  }

  sortKey({ child, direction, nullOrdering }: SortOrder): string {
    const [descending, nullsFirst] = [direction.endsWith('DESCENDING'), nullOrdering.endsWith('FIRST')];
    const nulls = descending === nullsFirst ? ` NULLS ${nullsFirst ? 'FIRST' : 'LAST'}` : '';
    return `${this.sql(child)}${descending ? ' DESC' : ''}${nulls}`;
  }

  /** Parsing makes sure that the text is one whole expression, which nothing around it can change. */
  private parsed(written = ''): { text: string; item: SelectItem } {
    refuseSecret(written);
    const text = this.surroundings?.substitute(written) ?? written;
    const cursor = new Cursor(text, 'databricks');
    const item = selectItem(cursor);
    cursor.expectEnd();
    return { text, item };
  }

  private list(columns: Column[] = []): string {
    return columns.map((column) => this.sql(column)).join(', ');
  }

  private qualifier(planId: string | undefined): string {
    return planId !== undefined && this.surroundings ? `${this.surroundings.frame(planId)}.` : '';
  }

  private readonly writers: { [Kind in keyof Expressions]: (content: Expressions[Kind]) => string } = {
    literal: (value) => {
      refuseSecret(value.string ?? '');
      return this.surroundings ? literalSql(value) : literalLabel(value);
    },
    unresolvedAttribute: ({ unparsedIdentifier: name = '', planId }) =>
      this.surroundings ? this.qualifier(planId) + pathSql(name) : partsOf(name).at(-1)!,
    unresolvedStar: ({ unparsedTarget: target, planId }) =>
      target ? `${pathSql(target.replace(/\.\*$/, ''))}.*` : `${this.qualifier(planId)}*`,
    unresolvedRegex: ({ colName }) =>
      /^`.*`$/.test(colName) ? `__MATCHING(${textSql(colName.slice(1, -1))})` : pathSql(colName),
    expressionString: ({ expression }) => {
      const { text, item } = this.parsed(expression);
      const { start, end } = item.kind === 'item' ? item.expression : item;
      const sql = text.slice(start, end);
      // OVER may follow a call, and would not follow a bracket.
      return item.kind === 'star' || isOneCall(sql) ? sql : `(${sql})`;
    },
    alias: ({ expr, name }) => (this.surroundings ? this.sql(expr) : `${this.sql(expr)} AS ${name.join()}`),
    cast: ({ expr, type, typeStr, evalMode }) => {
      const typeSql = checkedType(typeStr ?? messageTypeSql(type!), !this.surroundings);
      return `${evalMode?.endsWith('TRY') ? 'TRY_CAST' : 'CAST'}(${this.sql(expr)} AS ${typeSql})`;
    },
    unresolvedFunction: (call) => this.call(call),
    callFunction: (call) => this.call(call),
    commonInlineUserDefinedFunction: ({ functionName: name }) => {
      throw new UserError(
        `the Python UDF ${name} is not supported, because Python never sees a row; write it with pyspark.sql.functions, or as CREATE FUNCTION in SQL`,
      );
    },
    sortOrder: () => {
      throw new UserError('asc() and desc() can be used only to sort');
    },
    lambdaFunction: ({ function: body, arguments: given }) => {
      this.parameters.push(...given.map(({ nameParts }) => nameParts[0]!));
      const sql = `(${given.map(this.writers.unresolvedNamedLambdaVariable).join(', ')}) -> ${this.sql(body)}`;
      this.parameters.length -= given.length;
      return sql;
    },
    unresolvedNamedLambdaVariable: ({ nameParts }) => `__x${this.parameters.indexOf(nameParts[0]!) + 1}`,
    window: ({ windowFunction, partitionSpec, orderSpec, frameSpec: frame }) => {
      const clauses = [
        partitionSpec && `PARTITION BY ${this.list(partitionSpec)}`,
        orderSpec && `ORDER BY ${orderSpec.map((key) => this.sortKey(key)).join(', ')}`,
        frame &&
          `${frame.frameType.endsWith('ROW') ? 'ROWS' : 'RANGE'} BETWEEN ${boundSql(frame.lower, 'PRECEDING')} AND ${boundSql(frame.upper, 'FOLLOWING')}`,
      ];
      return `${this.sql(windowFunction)} OVER (${clauses.filter(Boolean).join(' ')})`;
    },
    unresolvedExtractValue: ({ child, extraction }) => `${this.sql(child)}[${this.sql(extraction)}]`,
    updateFields: ({ structExpression: struct, fieldName, valueExpression: value }) =>
      `${value ? '__with_field' : '__drop_field'}(${this.list(value ? [struct, value] : [struct])}, ${partsOf(fieldName).map(textSql).join(', ')})`,
    subqueryExpression: ({ planId = '0', subqueryType: type, inSubqueryValues: values = [] }) => {
      const query = this.surroundings?.query(planId) ?? 'subquery';
      if (!type.endsWith('_IN')) return type.endsWith('EXISTS') ? `(EXISTS ${query})` : query;
      const { functionName, arguments: members } = values[0]!.unresolvedFunction ?? {};
      return `((${this.list(functionName === 'struct' ? members : values)}) IN ${query})`;
    },
  };

  private call({ functionName, arguments: given = [], isDistinct }: FunctionCall): string {
    const name = functionName.toLowerCase();
    const args = given.filter(({ literal }) => literal?.long !== NO_SEED);
    if (OPERATORS.has(name) && args.length === 2) {
      const operands = /^(and|or|[+*])$/.test(name) && this.surroundings ? operandsOf(name, args) : args;
      return `(${operands.map((each) => this.sql(each)).join(` ${name.toUpperCase().replace('==', '=')} `)})`;
    }
    const sqls = args.map((each, index) => this.argument(name, each, index));
    const [first, ...rest] = sqls;
    if (OPERATORS.has(name)) return `(${name} ${first})`;
    if (Object.hasOwn(POSTFIXES, name)) return `(${first} ${POSTFIXES[name]})`;
    if (Object.hasOwn(PREFIXES, name)) return `(${PREFIXES[name]}${first})`;
    if (name === 'in') return rest.length > 0 ? `(${first} IN (${rest.join(', ')}))` : 'false';
    if (name === 'when') {
      const words = sqls.map((_, index) => (index % 2 === 1 ? 'THEN' : index === sqls.length - 1 ? 'ELSE' : 'WHEN'));
      return `(CASE ${sqls.map((sql, index) => `${words[index]} ${sql}`).join(' ')} END)`;
    }
    if (name === 'nth_value' && sqls.length > 2)
      return `nth_value(${first}, ${rest[0]}${rest[1] === 'true' ? ' IGNORE NULLS' : ''})`;
    // The client adds the frequency that SQL leaves out.
    if (name === 'percentile' && rest[1] === '1') sqls.pop();
    if (!/^\w+(\.\w+)*$/.test(name)) throw new UserError(`"${functionName}" is not the name of a function`);
    const list = name === 'count' && first === '*' && !isDistinct ? '1' : sqls.join(', ');
    return `${Object.hasOwn(RENAMED, name) ? RENAMED[name] : name}(${isDistinct ? 'DISTINCT ' : ''}${list})`;
  }

  private argument(callee: string, column: Column, index: number): string {
    const schema = callee.startsWith('from_') && index === 1 ? column.literal?.string : undefined;
    if (schema !== undefined && /^from_(json|csv)$/.test(callee)) return textSql(schemaSql(schema));
    if (!this.surroundings) return /^(first|last)$/.test(callee) && index > 0 ? '' : this.sql(column);
    if (callee !== 'struct' && callee !== 'arrays_zip') return this.sql(column);
    if (column.cast) return this.sql(column);
    const name = this.aliasUnderCasts(column) ?? column.unresolvedExtractValue?.extraction.literal?.string;
    return name === undefined ? this.sql(column) : `${this.sql(column)} AS ${nameSql(name)}`;
  }
}

/** Tells whether the SQL is a name, or a name and its brackets, as `f(a) || f(b)` is not. */
function isOneCall(sql: string): boolean {
  const cursor = new Cursor(sql, 'databricks');
  if (!cursor.seesName()) return false;
  cursor.next();
  if (cursor.sees('(')) cursor.skipBrackets();
  cursor.take('IGNORE NULLS');
  return cursor.done;
}

/** A chain of hundreds of conditions or terms would be too deep to parse with a bracket around each. */
function operandsOf(operator: string, args: Column[]): Column[] {
  const operands = [...args];
  while (operands[0]!.unresolvedFunction?.functionName === operator)
    operands.splice(0, 1, ...operands[0]!.unresolvedFunction.arguments!);
  return operands;
}

function boundSql({ currentRow, value }: Bound, side: string): string {
  if (currentRow) return 'CURRENT ROW';
  if (!value) return `UNBOUNDED ${side}`;
  const offset = BigInt(value.literal!.integer ?? value.literal!.long!);
  return offset < 0 ? `${-offset} PRECEDING` : `${offset} FOLLOWING`;
}

function isNamed(column: Column): boolean {
  const { unresolvedAttribute, unresolvedStar, unresolvedRegex, cast } = column;
  return cast ? isNamed(cast.expr) : (unresolvedAttribute ?? unresolvedStar ?? unresolvedRegex) !== undefined;
}

/** Returns the name that Spark gives a column. */
export function labelOf(column: Column): string {
  if (column.alias) return column.alias.name[0]!;
  return column.cast && isNamed(column)
    ? labelOf(column.cast.expr)
    : new ColumnWriter().sql(column).replace(/, \)/g, ')');
}

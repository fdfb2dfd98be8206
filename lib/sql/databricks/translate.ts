import { SqlError } from '../../common/errors.js';
import type { Argument, Expression, ExpressionOf, Node, Query } from '../ast.js';
import { expressionFromText } from '../parse/expression.js';
import { queryFromText } from '../parse/query.js';
import { identifier, literal } from '../quote.js';
import type { Field } from '../types.js';
import { descendants, resolveReads, type Read } from '../walk.js';
import { unknownFunction } from './call.js';
import { asDeclared, type Declared } from './declared.js';
import { condition, translate } from './expression.js';
import { factsOf } from './facts.js';
import { warnOfWidenedColumns, warnOfWidenedInput, warnOfWidenedSchema } from './lost-in-storage.js';
import { MARK_CHARACTERS, markedReads, onSourceLines, readMark } from './marks.js';
import { translateQuery } from './query.js';
import { departsFromRelease } from './released-form.js';
import { checkNoRepeats } from './repeated-fields.js';
import { Scope, type InputColumn, type Rows, type Statement } from './scope.js';
import { plainType, type Value } from './values.js';

export type { InputColumn } from './scope.js';

export interface DatabricksSql {
  sql: string;
  /** In ANSI mode, a bad cast, a division by zero or a missing element fails rather than giving NULL. */
  ansi: boolean;
  /** `warn` is called for each place where a value may differ from Databricks' without an error. */
  warn?: Statement['warn'];
}

export interface Translated extends Rows {
  /** Gives, for each read in the Athena SQL, its index among the reads of the Databricks SQL. */
  reads: number[];
}

function rootScope(
  { sql, ansi, warn }: DatabricksSql,
  read: Statement['read'],
  root?: Query,
  keepsRepeats = false,
): Scope {
  const reserved = sql.search(MARK_CHARACTERS);
  if (reserved >= 0) throw new SqlError('the SQL holds a Unicode noncharacter; remove it', reserved);
  const statement: Statement = {
    source: sql,
    ansi,
    keepsRepeats,
    frozen: new Map(),
    aliases: 0n,
    warn,
    read,
    query: translateQuery,
    ...factsOf(root),
    newAlias: () => `_t${++statement.aliases}`,
  };
  return new Scope(statement);
}

/** Translates a Databricks query to Athena SQL, given the columns of each read. Reads keep their DLT spelling. */
export function queryToAthena(text: DatabricksSql, inputs: InputColumn[][], declared?: Declared): Translated {
  const query = queryFromText(text.sql, 'databricks');
  const { reads } = resolveReads(query);
  const readOf: Statement['read'] = (read) => ({
    sql: readMark(reads.indexOf(read)) + readSql(read),
    columns: inputs[reads.indexOf(read)]!,
  });
  const scope = rootScope(text, readOf, query);
  let rows = translateQuery(query, scope);
  if (reads.some(({ stream }) => stream) && departsFromRelease(scope.statement)) {
    const quiet = { ...text, warn: undefined };
    const [repeating, again] = [rootScope(quiet, readOf, query, true), rootScope(quiet, readOf, query)];
    translateQuery(query, repeating);
    again.statement.released = repeating.statement.frozen;
    rows = translateQuery(query, again);
  }
  const { sql, columns } = declared ? asDeclared(rows, declared, scope) : rows;
  if (declared) checkNoRepeats(columns, query.start);
  for (const schema of reads.flatMap(schemasOf)) warnOfWidenedSchema(scope.site(schema), schema.value);
  reads.forEach((read, index) => warnOfWidenedInput(scope.site(read), inputs[index]!, sql));
  if (declared) warnOfWidenedColumns(scope.site(query), columns);
  return {
    sql: onSourceLines(sql, text.sql),
    columns: columns.map(({ name, written, type }) => (declared ? { name, type } : { name, written, type })),
    reads: markedReads(sql),
  };
}

/** Returns the `schema` and `schemaHints` of a read, given by name or in a map(…) of options. */
function schemasOf(read: Read): ExpressionOf<'string'>[] {
  const isSchema = (key: string | undefined): boolean => /^(cloudfiles\.)?schema(hints)?$/i.test(key ?? '');
  return (read.kind === 'table' ? [] : read.args)
    .flatMap(({ name, value }) => {
      if (value.kind !== 'call') return isSchema(name) ? [value] : [];
      const keys = value.args.map((item) => (item.kind === 'string' ? item.value : undefined));
      return value.args.filter((_, index) => index % 2 === 1 && isSchema(keys[index - 1]));
    })
    .filter((value): value is ExpressionOf<'string'> => value.kind === 'string');
}

function rowScope(text: DatabricksSql, table: string, columns: Field[]): Scope {
  const scope = rootScope(text, ({ start }) => {
    throw new SqlError('a rule cannot read a table', start);
  });
  const row = columns.map(({ name, type }) => ({
    name: name.toLowerCase(),
    type: plainType(type),
    relation: table,
    sql: identifier(name),
  }));
  return scope.child(row);
}

/** Translates a Databricks expression over one row of a table to Athena SQL. */
export function expressionToAthena(text: DatabricksSql, table: string, columns: Field[]): Value {
  return translate(expressionFromText(text.sql, 'databricks'), rowScope(text, table, columns));
}

export function conditionToAthena(text: DatabricksSql, table: string, columns: Field[]): string {
  const [rule, scope] = [expressionFromText(text.sql, 'databricks'), rowScope(text, table, columns)];
  refuseQueryAliases(rule, scope);
  return condition(rule, scope);
}

/** Databricks lets an expectation qualify a column by a table of the query. Here it sees only the query's result. */
function refuseQueryAliases(rule: Expression, scope: Scope): void {
  for (const node of descendants(rule, ({ kind }) => kind !== 'lambda')) {
    if (node.kind !== 'field' || node.base.kind !== 'column') continue;
    const { name: qualifier } = node.base;
    if (scope.find(qualifier) || scope.hasRelation(qualifier.value) || !scope.find(node.name)) continue;
    throw new SqlError(
      `a rule sees the dataset's columns, not the query's tables; select ${qualifier.written}.${node.name.written} under a name of its own, and test that`,
      node.start,
    );
  }
}

/** Finds every call of a function that has no translation. It needs no columns, so all can be reported at once. */
export function unknownFunctions(root: Node, own: string[] = []): SqlError[] {
  return descendants(root, ({ kind }) => kind !== 'tableFunction').flatMap((node) => {
    const name = node.kind === 'call' ? node.name : node.kind === 'unnest' ? node.generator : undefined;
    return (
      (name !== undefined && !own.includes(name.split('.').at(-1)!) && unknownFunction({ name, start: node.start })) ||
      []
    );
  });
}

function readSql(read: Read): string {
  const constant = (node: Expression): string =>
    node.kind === 'call'
      ? `${node.name}(${node.args.map(constant).join(', ')})`
      : literal('value' in node ? String(node.value) : null);
  const list = (args: Argument[], sign: string): string =>
    args.map(({ name, value }) => `${name ? `${identifier(name)} ${sign} ` : ''}${constant(value)}`).join(', ');
  const { stream, options, watermark } = read;
  return [
    stream && 'STREAM',
    read.kind === 'table'
      ? read.name.map(({ value }) => identifier(value)).join('.')
      : `${read.name.value}(${list(read.args, '=>')})`,
    options.length > 0 && `WITH (${list(options, '=')})`,
    watermark && `WATERMARK ${identifier(watermark.column.value)} DELAY OF INTERVAL ${watermark.delaySeconds} SECONDS`,
  ]
    .filter(Boolean)
    .join(' ');
}

// Each call of a user's function is written out in the graph, so a table notices an edit of the function as of its query.
import { SqlError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import type { Call, Expression, Node, Query } from '../../sql/ast.js';
import { FUNCTIONS } from '../../sql/databricks/functions/index.js';
import { defaultName } from '../../sql/databricks/outputs.js';
import { APPLY } from '../../sql/databricks/own-functions.js';
import { NAMED_ARGUMENT } from '../../sql/parse/databricks/primary.js';
import { tokenize } from '../../sql/parse/tokens.js';
import { identifier, inDialect, literal } from '../../sql/quote.js';
import { applyEdits, type Edit } from '../../sql/rewrite.js';
import { descendants } from '../../sql/walk.js';
import type { Declarations } from '../declarations.js';
import { expressionOf, queryOf } from '../dialects.js';
import type { SqlText } from '../graph.js';
import type { SqlFunction } from '../sql-file/functions.js';

export function writeOutFunctions({ functions, flows, datasets, problems, broken }: Declarations): void {
  if (functions.length === 0) return;
  for (const [index, { name, location }] of functions.entries()) {
    const first = functions.slice(0, index).find((other) => other.name.join() === name.join())?.location;
    if (first)
      problems.error(
        location,
        `${name.join('.')}: a function of this name is already declared at ${first.file}:${first.line}; rename one`,
      );
  }
  const rewrite = <Text extends SqlText>(owner: string, text: Text, parse: Parse): Text => {
    const sql = text.databricks
      ? problems.attempt(owner, text, () => writtenOut(text, parse, functions, []))
      : text.sql;
    if (sql === undefined) broken.add(owner);
    return { ...text, sql: sql ?? text.sql };
  };
  for (const flow of flows) {
    const { target, query, replaceWhere, cdc } = flow;
    const expression = (sql: string): string => rewrite(target, { ...query, sql }, expressionOf).sql;
    flow.query = rewrite(target, query, queryOf);
    if (replaceWhere) flow.replaceWhere = rewrite(target, replaceWhere, expressionOf);
    if (cdc?.deleteWhen) cdc.deleteWhen = expression(cdc.deleteWhen);
    if (cdc?.truncateWhen) cdc.truncateWhen = expression(cdc.truncateWhen);
    if (cdc?.sequenceBy) cdc.sequenceBy = cdc.sequenceBy.map(expression);
  }
  for (const { name, expectations, computed = [] } of datasets) {
    for (const rule of expectations) rule.condition = rewrite(name, rule.condition, expressionOf);
    for (const column of computed)
      column.sql = rewrite(name, { ...column, databricks: { ansi: true } }, expressionOf).sql;
  }
}

type Parse = (text: SqlText) => Query | Expression;

/** A catalog or a schema counts only where both the call and the function have one. A built-in function comes first. */
function functionOf(node: Node, functions: SqlFunction[]): SqlFunction | undefined {
  if (node.kind !== 'call' || FUNCTIONS.has(node.name)) return undefined;
  const called = node.name.split('.').reverse();
  const found = functions.filter(({ name }) =>
    name.toReversed().every((part, index) => part === (called[index] ?? part)),
  );
  const exact = found.find(({ name }) => name.join('.') === node.name);
  if (exact ?? found.length < 2) return exact ?? found[0];
  throw new SqlError(
    `${node.name}() may be ${found.map(({ name }) => name.join('.')).join(' or ')}; qualify it`,
    node.start,
  );
}

/** `callers` are the functions whose bodies are being written out. Every line of the text stays where it was. */
function writtenOut(text: SqlText, parse: Parse, functions: SqlFunction[], callers: SqlFunction[]): string {
  const nodes = descendants(parse(text));
  const edits: Edit[] = [];
  // Inner calls come first, so that their text is ready for those around them.
  for (const node of nodes.toReversed()) {
    const called = functionOf(node, functions);
    if (called) {
      if (callers.includes(called))
        throw new SqlError(`${called.name.join('.')}() calls itself, which SQL does not allow`, 0);
      const { start, end } = node;
      const body = (): string => writtenOut(called.body, expressionOf, functions, [...callers, called]);
      const sql = oneLine(
        callSql(node as Call, called, rethrownAt(start, body), (arg) => applyEdits(text.sql, arg, edits)),
      );
      edits.push({ start, end, text: sql + text.sql.slice(start, end).replace(/[^\n]/g, '') });
    } else if (
      node.kind === 'item' &&
      !node.alias &&
      !node.aliases &&
      edits.some(({ start }) => node.start <= start && start < node.end)
    ) {
      const isGenerator =
        node.expression.kind === 'call' && /explode|inline|stack|json_tuple/.test(node.expression.name);
      if (!isGenerator)
        edits.push({ start: node.end, end: node.end, text: ` AS ${quoted(defaultName(node.expression, text.sql))}` });
    }
  }
  return applyEdits(text.sql, { start: 0, end: text.sql.length }, edits);
}

/** A mistake in a function's body has an offset that means nothing in the caller's text. */
function rethrownAt(offset: number, work: () => string): string {
  try {
    return work();
  } catch (error) {
    throw error instanceof SqlError ? new SqlError(error.message, offset) : error;
  }
}

function quoted(name: string): string {
  return inDialect(identifier(name), 'databricks');
}

function callSql(
  call: Call,
  { name, parameters, returns }: SqlFunction,
  body: string,
  textOf: (arg: Expression) => string,
): string {
  const fault = (message: string): SqlError => new SqlError(`${call.name}() ${message}`, call.start);
  const names = parameters.map((parameter) => parameter.name);
  const given = new Map<string | undefined, Expression>();
  for (const [index, arg] of call.args.entries()) {
    const [label, value = arg] = arg.kind === 'call' && arg.name === NAMED_ARGUMENT ? arg.args : [];
    const parameter = label?.kind === 'string' ? label.value.toLowerCase() : names[index];
    if (parameter === undefined) throw fault(`takes ${names.length} argument(s), and is given ${call.args.length}`);
    if (!names.includes(parameter)) throw fault(`has no parameter "${parameter}"${suggest(parameter, names)}`);
    if (given.has(parameter)) throw fault(`is given "${parameter}" twice`);
    given.set(parameter, value);
  }
  const values = parameters.map(({ name: parameter, type, fallback }) => {
    const sql = given.has(parameter) ? textOf(given.get(parameter)!) : fallback;
    if (sql === undefined) throw fault(`needs a value for "${parameter}"`);
    return `CAST(${sql}\n AS ${type})`;
  });
  const result = returns ? `CAST(${body}\n AS ${returns})` : `(${body}\n)`;
  if (values.length === 0) return result;
  return `${APPLY}(${literal(name.at(-1)!)}, (${names.map(quoted).join(', ')}) -> ${result}, ${values.join(', ')})`;
}

/** Leaves out the comments, and puts a space for each run of blanks. */
function oneLine(sql: string): string {
  const tokens = tokenize(sql, 'databricks');
  const parts = tokens.map(({ kind, text, start, end }, index) => {
    const written = sql.slice(start, end);
    const escaped =
      kind === 'string' && written.includes('\n')
        ? inDialect(literal(text), 'databricks').replaceAll('\n', '\\n')
        : written;
    return (index > 0 && tokens[index - 1]!.end < start ? ' ' : '') + escaped;
  });
  return parts.join('');
}

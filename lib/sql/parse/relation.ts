import type { Alias, Argument, Expression, FunctionRead, Join, Name, Relation, TableRead } from '../ast.js';
import type { Cursor } from './cursor.js';
import { databricksJoin, databricksRelation, fileRead } from './databricks/relations.js';
import { parseExpression, parseValue } from './expression.js';
import { parseAliasName, parseQuery, seesQuery } from './query.js';
import { parseWatermark, refuseWatermark, seesWatermark, subqueryWatermark, watermarkOf } from './watermark.js';

export function parseFrom(cursor: Cursor): Relation {
  return cursor
    .list(() => joined(cursor))
    .reduce((left, right) => ({ kind: 'join', type: 'CROSS', left, right, start: left.start, end: right.end }));
}

function joined(cursor: Cursor): Relation {
  const { start } = cursor.peek();
  let left = parseRelation(cursor);
  for (let join; cursor.databricks && (join = databricksJoin(cursor, left));) left = join;
  for (let type; (type = joinType(cursor));) {
    // In `a JOIN b JOIN c ON … ON …` the later join binds first.
    const right = type === 'CROSS' ? parseRelation(cursor) : joined(cursor);
    left = {
      kind: 'join',
      type,
      left,
      right,
      ...(type === 'CROSS' ? {} : joinCondition(cursor)),
      ...cursor.spanFrom(start),
    };
  }
  return left;
}

function joinType(cursor: Cursor): Join['type'] | undefined {
  if (cursor.take('JOIN')) return 'INNER';
  const type = cursor.takeOneOf('INNER', 'LEFT', 'RIGHT', 'FULL', 'CROSS');
  if (type) cursor.expectOneOf('JOIN', 'OUTER JOIN');
  return type;
}

export function joinCondition(cursor: Cursor): Pick<Join, 'on' | 'using'> {
  if (cursor.expectOneOf('ON', 'USING') === 'ON') return { on: parseExpression(cursor) };
  return { using: cursor.inBrackets(() => cursor.list(() => cursor.name())) };
}

export function parseRelation(cursor: Cursor): Relation {
  const { start } = cursor.peek();
  const input = (cursor.databricks && databricksRelation(cursor)) || primary(cursor);
  if (seesWatermark(cursor)) refuseWatermark(cursor.peek().start);
  const feature = cursor.takeOneOf('TABLESAMPLE', 'MATCH_RECOGNIZE');
  if (!feature) return input;
  if (feature === 'TABLESAMPLE' && !cursor.databricks) cursor.expectOneOf('BERNOULLI', 'SYSTEM');
  cursor.skipBrackets();
  return { kind: 'opaque', feature, input, ...cursor.spanFrom(start), alias: alias(cursor) };
}

function primary(cursor: Cursor): Relation {
  const { start } = cursor.peek();
  if (cursor.take('UNNEST')) {
    const args = cursor.inBrackets(() => cursor.list(() => parseExpression(cursor)));
    return {
      kind: 'unnest',
      args,
      ordinality: cursor.take('WITH ORDINALITY'),
      ...cursor.spanFrom(start),
      alias: alias(cursor),
    };
  }
  const lateral = cursor.sees('(', 1) && cursor.take('LATERAL');
  if (!cursor.sees('(')) return read(cursor);
  const derived = (): Relation => {
    const query = cursor.inBrackets(() => parseQuery(cursor));
    const watermark = subqueryWatermark(cursor);
    return { kind: 'derived', query, lateral, watermark, ...cursor.spanFrom(start), alias: alias(cursor) };
  };
  return seesQuery(cursor, 1) ? derived() : cursor.either(derived, () => bracketedJoin(cursor));
}

function bracketedJoin(cursor: Cursor): Relation {
  const { start } = cursor.peek();
  const input = cursor.inBrackets(() => joined(cursor));
  const span = cursor.spanFrom(start);
  const named = cursor.databricks ? undefined : alias(cursor);
  return named ? { kind: 'opaque', feature: 'an alias for a join in brackets', input, ...span, alias: named } : input;
}

/** Parses a table or table function, with DLT's STREAM forms. */
function read(cursor: Cursor): TableRead | FunctionRead {
  const { start } = cursor.peek();
  const stream = (cursor.sees('(', 1) || cursor.seesName(1)) && cursor.take('STREAM');
  const target = stream && cursor.sees('(') ? cursor.inBrackets(() => readTarget(cursor)) : readTarget(cursor);
  const early =
    cursor.databricks && (cursor.sees('WATERMARK', 1) || cursor.sees('WATERMARK', 2)) ? alias(cursor) : undefined;

  const options = cursor.sees('(', 1) && cursor.take('WITH') ? cursor.bracketedList(() => streamOption(cursor)) : [];
  const marked = seesWatermark(cursor) ? parseWatermark(cursor) : undefined;
  // Auto Loader's old spelling streams without the keyword.
  const streams = stream || (target.kind === 'tableFunction' && target.name.value === 'cloud_files');
  const span = cursor.spanFrom(start);
  const named = early ?? alias(cursor);
  const watermark = marked && watermarkOf(marked, named?.name ?? [target.name].flat().at(-1)!);
  return { ...target, stream: streams, options, watermark, ...span, alias: named };
}

function readTarget(cursor: Cursor): Pick<TableRead, 'kind' | 'name'> | Pick<FunctionRead, 'kind' | 'name' | 'args'> {
  const files = cursor.databricks && fileRead(cursor);
  if (files) return files;
  const parts = cursor.list(() => cursor.name(), '.');
  if (!cursor.sees('(')) return { kind: 'table', name: tableName(parts) };
  const name = { ...parts[0]!, value: parts.map(({ value }) => value).join('.') };
  return { kind: 'tableFunction', name, args: cursor.bracketedList(() => argument(cursor)) };
}

/** Only the table's own name is respelled to be storable: a database such as `my-lake` must be found as it is. */
export function tableName(parts: Name[]): Name[] {
  return parts.map((part, index) => (index < parts.length - 1 ? { ...part, value: part.written.toLowerCase() } : part));
}

function argument(cursor: Cursor): Argument {
  const { start } = cursor.peek();
  const name = cursor.sees('=>', 1) ? cursor.looseName().written : undefined;
  cursor.take('=>');
  return { name, value: parseExpression(cursor), ...cursor.spanFrom(start) };
}

function streamOption(cursor: Cursor): Argument {
  const { written: name, start, end } = cursor.looseName();
  const value: Expression = cursor.take('=') ? parseValue(cursor) : { kind: 'boolean', value: true, start, end };
  return { name, value, ...cursor.spanFrom(start) };
}

export function alias(cursor: Cursor): Alias | undefined {
  const { start } = cursor.peek();
  const name = parseAliasName(cursor);
  if (!name) return undefined;
  const columns = cursor.sees('(') ? cursor.bracketedList(() => cursor.name()) : undefined;
  return { name, columns, ...cursor.spanFrom(start) };
}

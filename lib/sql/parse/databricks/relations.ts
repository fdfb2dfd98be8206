import { SqlError } from '../../../common/errors.js';
import type { Alias, Argument, FunctionRead, Join, Query, Relation } from '../../ast.js';
import type { Cursor } from '../cursor.js';
import { parseExpression } from '../expression.js';
import { alias, joinCondition, parseRelation } from '../relation.js';
import { parsePivot, parseUnpivot } from './pivots.js';

/** These functions make rows from a value. */
export const GENERATORS = ['explode', 'posexplode', 'inline']
  .flatMap((name) => [name, `${name}_outer`])
  .concat('range', 'stack', 'json_tuple');

const JOINS: Record<string, Pick<Join, 'type' | 'variant'>> = {
  JOIN: { type: 'INNER' },
  'INNER JOIN': { type: 'INNER' },
  'CROSS JOIN': { type: 'INNER' },
  'LEFT SEMI JOIN': { type: 'INNER', variant: 'SEMI' },
  'SEMI JOIN': { type: 'INNER', variant: 'SEMI' },
  'LEFT ANTI JOIN': { type: 'LEFT', variant: 'ANTI' },
  'ANTI JOIN': { type: 'LEFT', variant: 'ANTI' },
  ...Object.fromEntries(
    (['LEFT', 'RIGHT', 'FULL'] as const).flatMap((type) => [
      [`${type} JOIN`, { type }],
      [`${type} OUTER JOIN`, { type }],
    ]),
  ),
};

/** Parses the next join, LATERAL VIEW, PIVOT or UNPIVOT after `left`, if there is one. */
export function databricksJoin(cursor: Cursor, left: Relation): Relation | undefined {
  const { start } = cursor.peek();
  if (cursor.sees('AS OF') || cursor.sees('VERSION AS OF') || cursor.sees('TIMESTAMP AS OF'))
    throw new SqlError('reading a table AS OF a version or a time is not supported; remove the clause', start);
  if (cursor.take('PIVOT')) return parsePivot(cursor, left);
  if (cursor.take('UNPIVOT')) return parseUnpivot(cursor, left);
  if (cursor.take('LATERAL VIEW'))
    return { kind: 'join', type: 'CROSS', left, right: lateralView(cursor), ...cursor.spanFrom(left.start) };
  const natural = cursor.take('NATURAL');
  const words = natural ? cursor.expectOneOf(...Object.keys(JOINS)) : cursor.takeOneOf(...Object.keys(JOINS));
  if (!words) return undefined;
  const right = parseRelation(cursor);
  const condition = natural
    ? { variant: 'NATURAL' as const }
    : cursor.sees('ON') || cursor.sees('USING')
      ? joinCondition(cursor)
      : {};
  return { kind: 'join', left, right, ...JOINS[words]!, ...condition, ...cursor.spanFrom(left.start) };
}

function generator(cursor: Cursor, outer: boolean): Relation & { kind: 'unnest' } {
  const { value, start } = cursor.name();
  const args = cursor.bracketedList(() => parseExpression(cursor));
  const name = outer && !value.endsWith('_outer') ? `${value}_outer` : value;
  return { kind: 'unnest', generator: name, args, ordinality: false, ...cursor.spanFrom(start) };
}

function lateralView(cursor: Cursor): Relation {
  const rows = generator(cursor, cursor.take('OUTER'));
  const { start } = cursor.peek();
  const name = cursor.sees('AS') ? { value: '', written: '', start, end: start } : cursor.name();
  const columns =
    cursor.take('AS') || (cursor.seesName() && !cursor.sees('LIMIT') && !cursor.sees('QUALIFY'))
      ? cursor.list(() => cursor.name())
      : undefined;
  return { ...rows, alias: { name, columns, ...cursor.spanFrom(start) } };
}

/** Parses a generator, or VALUES without brackets. */
export function databricksRelation(cursor: Cursor): Relation | undefined {
  const { start } = cursor.peek();
  const at = cursor.sees('LATERAL') ? 1 : 0;
  if (cursor.sees('(', at + 1) && GENERATORS.includes(cursor.peek(at).text.toLowerCase())) {
    cursor.take('LATERAL');
    return { ...generator(cursor, false), alias: alias(cursor) };
  }
  if (/^variant_explode/i.test(cursor.peek(at).text) && cursor.sees('(', at + 1))
    throw new SqlError('variant_explode() is not supported; use explode(from_json(…))', start);
  const bracketed = cursor.take('( VALUES');
  if (!bracketed && !cursor.take('VALUES')) return undefined;
  const rows = cursor.list(() => parseExpression(cursor));
  const span = cursor.spanFrom(start);
  const query: Query = {
    kind: 'query',
    recursive: false,
    with: [],
    body: { kind: 'values', rows, ...span },
    orderBy: [],
    ...span,
  };
  const inner = columnNames(cursor) ?? alias(cursor);
  if (bracketed) cursor.expect(')');
  return {
    kind: 'derived',
    query,
    lateral: false,
    ...span,
    alias: (bracketed && (columnNames(cursor) ?? alias(cursor))) || inner,
  };
}

/** In `VALUES … AS (a, b)` Spark takes AS for the table's name. */
function columnNames(cursor: Cursor): Alias | undefined {
  if (!cursor.sees('AS (')) return undefined;
  const name = cursor.looseName();
  return { name, columns: cursor.bracketedList(() => cursor.name()), ...cursor.spanFrom(name.start) };
}

/** Describes what each of Spark's plain readers does, as options of read_files. */
const READERS: Record<string, Record<string, string>> = {
  json: {},
  parquet: {},
  avro: {},
  orc: {},
  text: {},
  delta: {},
  csv: { header: 'false', inferColumnTypes: 'false' },
};

/** Parses json.`path` as the call of read_files that it amounts to. */
export function fileRead(cursor: Cursor): Pick<FunctionRead, 'kind' | 'name' | 'args'> | undefined {
  const format = cursor.peek().text.toLowerCase();
  const path = cursor.peek(2);
  if (!Object.hasOwn(READERS, format) || !cursor.sees('.', 1) || path.kind !== 'quoted' || !/[/.]/.test(path.text))
    return undefined;
  const name = { ...cursor.name(), value: 'read_files' };
  cursor.position += 2;
  const span = cursor.spanFrom(name.start);
  const argument = (value: string, key?: string): Argument => ({
    name: key,
    value: { kind: 'string', value, ...span },
    ...span,
  });
  const options = Object.entries({ format, schemaEvolutionMode: 'none', rescuedDataColumn: '', ...READERS[format] });
  return {
    kind: 'tableFunction',
    name,
    args: [argument(path.text), ...options.map(([key, value]) => argument(value, key))],
  };
}

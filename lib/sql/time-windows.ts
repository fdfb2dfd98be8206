import { SqlError } from '../common/errors.js';
import { ownNodes } from './analysis.js';
import type { Call, Expression, Node, Query, Select } from './ast.js';
import { DURATION_HINT, secondsIn } from './durations.js';
import { queryFromText } from './parse/query.js';
import { applyEdits, type Edit } from './rewrite.js';
import { descendants } from './walk.js';

/** These are the names of the relation that `window(…)` adds to a query, and of its two columns. */
export const WINDOWS = { relation: '__windows', window: 'window', time: '__window_time' };

const MOST_OVERLAPPING = 10_000;

/** Holds the meaning of a call of `window`. `time` is SQL, and the other fields are seconds. */
export interface TimeWindow {
  time: string;
  length: number;
  slide: number;
  offset: number;
}

export function isTimeWindow(node: Node): node is Call {
  return node.kind === 'call' && node.name === 'window';
}

/**
 * Writes out DLT's `window(time, length [, slide [, offset]])`, which Athena lacks. Each row is joined to the windows that
 * hold its time, as a column `window` with the fields `start` and `end`. Every line stays where it was.
 */
export function withTimeWindows(sql: string): string {
  const nodes = descendants(queryFromText(sql));
  const edits = nodes.flatMap((node): Edit[] => {
    if (node.kind === 'field' && sql.slice(node.name.start, node.name.end).toLowerCase() === 'end')
      return [{ ...node.name, text: '"end"' }];
    return node.kind === 'select' ? windowEdits(sql, node, nodes) : [];
  });
  return applyEdits(sql, { start: 0, end: sql.length }, edits);
}

/** Returns each SELECT's call of `window`, if any, in the order in which `withTimeWindows` writes their relations. */
export function timeWindowCalls(query: Query): Call[] {
  const nodes = descendants(query);
  return nodes
    .filter((node) => node.kind === 'select')
    .sort((a, b) => (a.fromSpan ?? a).end - (b.fromSpan ?? b).end)
    .flatMap((select) => callsIn(select, nodes).slice(0, 1));
}

function callsIn(select: Select, all: Node[]): Call[] {
  const sorting = all.flatMap((node) => (node.kind === 'query' && node.body === select ? node.orderBy : []));
  return [select, ...sorting.map(({ expression }) => expression)].flatMap(ownNodes).filter(isTimeWindow);
}

function onOneLine(sql: string, { start, end }: Expression): string {
  return sql.slice(start, end).replace(/('[^']*'|"[^"]*")|(?:--[^\n]*|\s)+/g, (_, quoted?: string) => quoted ?? ' ');
}

function windowEdits(sql: string, select: Select, all: Node[]): Edit[] {
  const calls = callsIn(select, all);
  const [first] = calls;
  if (!first) return [];
  if (!select.groupBy || !select.fromSpan)
    throw new SqlError('window() can be used only in a query with GROUP BY window(…)', first.start);
  const spelling = (call: Call): string =>
    call.args
      .map((arg) => onOneLine(sql, arg))
      .join()
      .toLowerCase()
      .replaceAll(' ', '');
  const other = calls.find((call) => spelling(call) !== spelling(first));
  if (other) throw new SqlError('a SELECT can group by only one window; spell each mention of it alike', other.start);

  const { end } = select.fromSpan;
  const lineBreaks = ({ start, end }: Call): string => sql.slice(start, end).replace(/[^\n]/g, '');
  return [
    { start: end, end, text: ` CROSS JOIN ${windowsSql(timeWindowOf(sql, first))}` },
    ...calls.map((call) => ({ ...call, text: `"${WINDOWS.window}"${lineBreaks(call)}` })),
  ];
}

export function timeWindowOf(sql: string, { args, start }: Call): TimeWindow {
  const [length, slide = length, offset = 0] = args.slice(1).map((arg) => {
    const seconds =
      arg.kind === 'string'
        ? secondsIn(arg.value)
        : arg.kind === 'interval'
          ? secondsIn(`${arg.value} ${arg.unit}`)
          : undefined;
    if (seconds === undefined) throw new SqlError(`a window's length is ${DURATION_HINT}`, arg.start);
    return seconds;
  });
  if (!length || !slide || slide > length || length / slide > MOST_OVERLAPPING || args.length > 4) {
    throw new SqlError(
      `write window(time, length [, slide [, offset]]), with a slide from 1/${MOST_OVERLAPPING} of the length up to the length`,
      start,
    );
  }
  return { time: onOneLine(sql, args[0]!), length, slide, offset };
}

function windowsSql({ time: timeSql, length, slide, offset }: TimeWindow): string {
  const time = `CAST(${timeSql} AS timestamp(6))`;
  const second = `date_trunc('second', ${time})`;
  const sinceSlide = `((date_diff('second', TIMESTAMP '1970-01-01 00:00:00.000000', ${second}) - ${offset}) % ${slide} + ${slide}) % ${slide}`;
  const ages = `filter(transform(sequence(0, ${Math.ceil(length / slide) - 1}), __i -> ${sinceSlide} + __i * ${slide}), __age -> __age < ${length})`;
  const bounds = `ROW(date_add('second', -__age, ${second}), date_add('second', ${length} - __age, ${second}))`;
  const window = `CAST(${bounds} AS row("start" timestamp(6), "end" timestamp(6)))`;
  return `UNNEST(transform(${ages}, __age -> ROW(${window}, ${time}))) AS ${WINDOWS.relation}("${WINDOWS.window}", ${WINDOWS.time})`;
}

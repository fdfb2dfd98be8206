import { SqlError } from '../../common/errors.js';
import type { Derived, Name, TableRead } from '../ast.js';
import { DURATION_HINT, secondsIn } from '../durations.js';
import type { Cursor } from './cursor.js';

interface WrittenWatermark {
  /** The path is the column's name, after any qualifier. */
  path: Name[];
  delaySeconds: number;
}

/** WATERMARK can also be a name, so DELAY has to follow. */
export function seesWatermark(cursor: Cursor): boolean {
  if (!cursor.sees('WATERMARK')) return false;
  for (let ahead = 2; cursor.peek(ahead).kind !== 'end'; ahead++) if (cursor.sees('DELAY', ahead)) return true;
  return false;
}

export function parseWatermark(cursor: Cursor): WrittenWatermark {
  cursor.expect('WATERMARK');
  const path = cursor.list(() => cursor.name(), '.');
  if (!cursor.sees('DELAY')) refuseWatermark(path[0]!.start);
  cursor.expect('DELAY OF INTERVAL');
  const { start } = cursor.peek();
  const words = [cursor.next().text];
  while (secondsIn(`1 ${cursor.peek().text}`) !== undefined || cursor.peek().kind === 'number')
    words.push(cursor.next().text);
  const delaySeconds = secondsIn(words.join(' '));
  if (delaySeconds === undefined) throw new SqlError(`a watermark's delay is ${DURATION_HINT}`, start);
  return { path, delaySeconds };
}

/** The translation of a pipe writes this word between a subquery and its WATERMARK. */
export const ON_SUBQUERY = '__ON_SUBQUERY';

export function subqueryWatermark(cursor: Cursor): Derived['watermark'] {
  const { start } = cursor.peek();
  if (!cursor.take(ON_SUBQUERY)) return undefined;
  const { path, delaySeconds } = parseWatermark(cursor);
  return { column: path[0]!, delaySeconds, ...cursor.spanFrom(start) };
}

/** Only the relation's name, which may come after the clause, tells `table.column` from a struct's field. */
export function watermarkOf({ path, delaySeconds }: WrittenWatermark, relation: Name): TableRead['watermark'] {
  if (path.length > 1 && path.at(-2)!.value !== relation.value) refuseWatermark(path[0]!.start);
  return { column: path.at(-1)!, delaySeconds };
}

export function refuseWatermark(offset: number): never {
  throw new SqlError(
    'a WATERMARK on an expression or a subquery is not supported; compute the column in a temporary view, and put the WATERMARK on a STREAM of that',
    offset,
  );
}

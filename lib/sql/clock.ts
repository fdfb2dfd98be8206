import { isClockCall } from './analysis.js';
import type { Node } from './ast.js';
import { applyEdits } from './rewrite.js';
import { descendants } from './walk.js';

/** Returns SQL in which every reading of the clock gives this time. `root` is the SQL as parsed. */
export function withClockAt(time: Date, sql: string, root: Node): string {
  const [day, clock] = time.toISOString().slice(0, -1).split('T');
  const edits = descendants(root)
    .filter(isClockCall)
    .map(({ name, args: [digits], start, end }) => {
      if (name === 'current_date') return { start, end, text: `DATE '${day}'` };
      const type = name.endsWith('time') ? 'time' : 'timestamp';
      const isZoned = !name.startsWith('local');
      const value = `${type} '${type === 'time' ? `${clock}${isZoned ? '+00:00' : ''}` : `${day} ${clock}${isZoned ? ' UTC' : ''}`}'`;
      const precision = digits ? sql.slice(digits.start, digits.end) : 3;
      return { start, end, text: `CAST(${value} AS ${type}(${precision})${isZoned ? ' with time zone' : ''})` };
    });
  return applyEdits(sql, { start: 0, end: sql.length }, edits);
}

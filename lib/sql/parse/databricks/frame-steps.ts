// DataFrames are written as pipes. These operators stand for the methods that Spark's own pipes have no word for.
import type { Expression, Name, Select, SortKey } from '../../ast.js';
import type { Cursor } from '../cursor.js';
import { parseExpression, parseValue } from '../expression.js';
import { selectItem } from '../query.js';
import { parseWatermark } from '../watermark.js';

type Parse = (cursor: Cursor, order: () => SortKey[]) => Partial<Select>;

function columnsAfter(word: string, cursor: Cursor): Expression[] {
  return cursor.take(word) ? cursor.bracketedList(() => parseExpression(cursor)) : [];
}

function pair<Item>(cursor: Cursor, word: string, item: () => Item): [Item, Item] {
  const first = item();
  cursor.expect(word);
  return [first, item()];
}

const STEPS: Record<string, Parse> = {
  'WITH COLUMNS': (cursor) => ({
    items: [{ kind: 'star', ...cursor.spanFrom(cursor.peek(-2).start) }, ...cursor.list(() => selectItem(cursor))],
    step: { does: 'set', adds: true },
  }),
  'DROP IF EXISTS': (cursor) => ({
    step: { does: 'drop', columns: cursor.list(() => parseExpression(cursor)), ifExists: true },
  }),
  RENAME: (cursor) => ({
    step: { does: 'rename', pairs: cursor.list(() => pair<Name>(cursor, 'AS', () => cursor.looseName())) },
  }),
  'NAME COLUMNS': (cursor) => ({ step: { does: 'name', names: cursor.list(() => cursor.looseName()) } }),
  FRAME: (cursor) => ({ step: { does: 'frame', name: cursor.looseName() } }),
  'FILL NULLS WITH': (cursor) => ({
    step: { does: 'fill', fills: [{ value: parseValue(cursor), columns: columnsAfter('IN', cursor) }], casts: false },
  }),
  'FILL NULLS SET'(cursor) {
    const pairs = cursor.list(() => pair(cursor, '=', () => parseValue(cursor)));
    return {
      step: { does: 'fill', fills: pairs.map(([column, value]) => ({ columns: [column], value })), casts: true },
    };
  },
  'REPLACE VALUES': (cursor) => ({
    step: {
      does: 'replace',
      pairs: cursor.list(() => pair(cursor, 'WITH', () => parseValue(cursor))),
      columns: columnsAfter('IN', cursor),
    },
  }),
  'REQUIRE VALUES': (cursor) => ({
    step: {
      does: 'require',
      fewest: cursor.take('ALL') ? undefined : Number(cursor.wholeNumber()),
      columns: columnsAfter('IN', cursor),
    },
  }),
  DISTINCT(cursor, order) {
    const [keys, withinWatermark] = [columnsAfter('ON', cursor), cursor.take('WITHIN WATERMARK')];
    if (keys.length === 0 && !withinWatermark) return { distinct: true };
    return { step: { does: 'deduplicate', keys, order: order(), withinWatermark } };
  },
};

/** Returns what the operator adds to a `SELECT *`, or undefined if it is not one of these. */
export function parseFrameStep(cursor: Cursor, order: () => SortKey[]): Partial<Select> | undefined {
  if (cursor.sees('WATERMARK')) {
    const { path, delaySeconds } = parseWatermark(cursor);
    return { step: { does: 'watermark', column: path.at(-1)!, delaySeconds } };
  }
  const words = cursor.takeOneOf(...Object.keys(STEPS));
  return words === undefined ? undefined : STEPS[words]!(cursor, order);
}

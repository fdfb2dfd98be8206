// Node runs json_exists, json_query and json_value here. Their clauses arrive as their keywords.
import { NotLocalError, SqlError } from '../../../common/errors.js';
import type { NodeFunction } from '../node/functions.js';
import { isContainer, itemText, JsonError, parseItem, type Item } from './items.js';
import { readPath } from './path.js';

const OUTCOMES: Record<string, string | null> = {
  NULL: null,
  UNKNOWN: null,
  TRUE: 'true',
  FALSE: 'false',
  'EMPTY ARRAY': '[]',
  'EMPTY OBJECT': '{}',
};

function outcome(clause: string, fault: string): string | null {
  if (clause === 'ERROR') throw new SqlError(fault, 0);
  return OUTCOMES[clause] as string | null;
}

function evaluate(
  text: string,
  path: string,
  use: (items: Item[]) => string | null,
  onError: (fault: string) => string | null,
): string | null {
  try {
    return use(readPath(path)(parseItem(text)));
  } catch (error) {
    if (error instanceof JsonError) return onError(error.message);
    throw error;
  }
}

function only(items: Item[]): Item {
  if (items.length > 1) throw new JsonError('JSON path found multiple items');
  return items[0]!;
}

function wellFormed(text: string): string {
  if (/\p{Cs}/u.test(text)) throw new NotLocalError('JSON with half of a surrogate pair', 0);
  return text;
}

/** Returns a letter for the item's type, followed by its text. */
function tagged(item: Item): string | null {
  if (isContainer(item) || (typeof item === 'bigint' && item !== BigInt.asIntN(64, item)))
    throw new JsonError('JSON path found an item that cannot be converted to an SQL value');
  if (item === null) return null;
  if (typeof item === 'string') return `s${wellFormed(item)}`;
  return typeof item === 'number'
    ? `d${Object.is(item, -0) ? '-0' : item}`
    : `${typeof item === 'bigint' ? 'i' : 'b'}${item}`;
}

export const sqlJsonFunctions = {
  rewrittenJson: (text) => itemText(parseItem(text)),
  jsonExists: (text, path, onError) =>
    evaluate(
      text,
      path,
      (items) => String(items.length > 0),
      (fault) => outcome(onError, fault),
    ),
  jsonQuery(text, path, shape, onEmpty, onError) {
    const use = (items: Item[]): string | null => {
      if (items.length === 0) return outcome(onEmpty, 'JSON path found no items');
      const isWrapped =
        shape === 'UNCONDITIONAL' || (shape === 'CONDITIONAL' && (items.length > 1 || !isContainer(items[0]!)));
      const item = isWrapped ? items : only(items);
      return shape === 'OMIT QUOTES' && typeof item === 'string' ? wellFormed(item) : itemText(item);
    };
    return evaluate(text, path, use, (fault) => outcome(onError, fault));
  },
  /** Returns a tagged item, `empty` or `fault`. */
  jsonValue: (text, path) =>
    evaluate(
      text,
      path,
      (items) => (items.length === 0 ? 'empty' : tagged(only(items))),
      () => 'fault',
    ),
} satisfies Record<string, NodeFunction>;

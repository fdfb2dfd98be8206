// This file evaluates the parts of an SQL/JSON path. In lax mode arrays are wrapped and unwrapped as needed, and a part
// that is missing is no error.
import { isContainer, isNumber, JsonError, type Item } from './items.js';

/** Undefined stands for unknown. */
export type Truth = boolean | undefined;

export function unwrapped(items: Item[], lax: boolean): Item[] {
  return lax && items.some(Array.isArray) ? items.flatMap((item) => (Array.isArray(item) ? item : [item])) : items;
}

function missing(what: string, lax: boolean): [] {
  if (lax) return [];
  throw new JsonError(`path evaluation failed: there is no ${what}`);
}

/** Without a key, returns every member. */
export function members(items: Item[], key: string | undefined, lax: boolean): Item[] {
  return unwrapped(items, lax).flatMap((item) => {
    if (!(item instanceof Map)) return missing('object', lax);
    if (key === undefined) return [...item.values()];
    return item.has(key) ? [item.get(key)!] : missing(`member ${key}`, lax);
  });
}

export function descendantMembers(item: Item, key: string): Item[] {
  if (!isContainer(item)) return [];
  const own = item instanceof Map && item.has(key) ? [item.get(key)!] : [];
  return [...own, ...[...item.values()].flatMap((child) => descendantMembers(child, key))];
}

export function elementsOf(item: Item, lax: boolean): Item[] {
  return Array.isArray(item) ? item : lax ? [item] : missing('array', lax);
}

export function slice(elements: Item[], from: number, to: number, lax: boolean): Item[] {
  if (from < 0 || to >= elements.length || from > to) missing(`element ${from} to ${to}`, lax);
  return elements.slice(Math.max(from, 0), Math.max(to + 1, 0));
}

export function typeOf(item: Item): string {
  if (isContainer(item)) return Array.isArray(item) ? 'array' : 'object';
  return item === null ? 'null' : isNumber(item) ? 'number' : typeof item;
}

function order(a: Item, b: Item): number {
  if (typeof a === 'string') return Buffer.compare(Buffer.from(a), Buffer.from(b as string));
  const [x, y] = typeof a === 'bigint' && typeof b === 'bigint' ? [a, b] : [Number(a), Number(b)];
  return x < y ? -1 : x > y ? 1 : 0;
}

/**
 * Returns true if the comparison holds for any pair. A pair that cannot be compared makes the result unknown, though in
 * lax mode only if it is met first.
 */
export function comparison(operator: string, left: Item[], right: Item[], lax: boolean): Truth {
  const pairs = left.flatMap((a) => right.map((b) => [a, b] as const));
  const valued = pairs.filter((pair) => !pair.includes(null));
  if (valued.flat(1).some(isContainer)) return undefined;
  const holdsForNull = ([a, b]: readonly Item[]): boolean =>
    (a === null || b === null) && operator === (a === b ? '==' : '<>');
  let found = pairs.some(holdsForNull);
  for (const [a, b] of valued) {
    if (found && lax) break;
    if (typeOf(a) !== typeOf(b)) return undefined;
    found ||= operator.includes('<=>'[order(a, b) + 1]!);
  }
  return found;
}

export function startsWith(items: Item[], prefix: string, lax: boolean): Truth {
  let found = false;
  for (const item of items) {
    if (found && lax) break;
    if (typeof item !== 'string') return undefined;
    found ||= item.startsWith(prefix);
  }
  return found;
}

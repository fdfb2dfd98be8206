// This file models JSON as json_value, json_query and json_exists see it in Node.

/** A whole number is a bigint, and any other number is a `number`. */
export type Item = null | boolean | string | bigint | number | Item[] | Map<string, Item>;

/** The ON ERROR clause handles this error. */
export class JsonError extends Error {}

const TOKEN =
  /[ \t\n\r]*("[^"\\]*(?:\\.[^"\\]*)*"|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|(?:true|false|null)(?!\w)|[{}[\],:])/y;

const PLAIN_STRING = /^"[ -[\]-\uffff]*$/;

/** Like Athena, takes blank text for null, and does not look past the first value. */
export function parseItem(text: string): Item {
  if (/^[ \t\n\r]*$/.test(text)) return null;
  const malformed = (): never => {
    throw new JsonError('conversion to JSON failed');
  };
  const next = (): string => TOKEN.exec(text)?.[1] ?? malformed();
  const until = (closer: string, read: (token: string) => void): void => {
    let token = next();
    if (token === closer) return;
    for (read(token); (token = next()) === ','; read(next()));
    if (token !== closer) malformed();
  };
  const item = (token: string): Item => {
    if (token === '[') {
      const items: Item[] = [];
      until(']', (first) => items.push(item(first)));
      return items;
    }
    if (token === '{') {
      const members = new Map<string, Item>();
      until('}', (key) =>
        key.startsWith('"') && next() === ':' ? members.set(item(key) as string, item(next())) : malformed(),
      );
      return members;
    }
    if (PLAIN_STRING.test(token)) return token.slice(1, -1);
    try {
      return /^-?\d+$/.test(token) ? BigInt(token) : (JSON.parse(token) as Item);
    } catch {
      return malformed();
    }
  };
  TOKEN.lastIndex = 0;
  const root = item(next());
  return isNumber(root) && /\S/.test(text.charAt(TOKEN.lastIndex)) ? malformed() : root;
}

export function isNumber(item: Item): item is bigint | number {
  return typeof item === 'bigint' || typeof item === 'number';
}

export function isContainer(item: Item): item is Item[] | Map<string, Item> {
  return typeof item === 'object' && item !== null;
}

function javaDouble(x: number): string {
  if (!Number.isFinite(x)) return `"${x}"`;
  const isPlain = x === 0 || (Math.abs(x) >= 1e-3 && Math.abs(x) < 1e7);
  const scientific = x.toExponential(x.toExponential().includes('.') ? undefined : 1);
  const text = Object.is(x, -0) ? '-0' : isPlain ? String(x) : scientific.replace(/e\+?/, 'E');
  return text.replace(/^(-?\d+)(?=E|$)/, '$1.0');
}

function quoted(text: string): string {
  return JSON.stringify(text).replace(/\\u(\w{4})|\\.|[\ud800-\udfff]/g, (written, digits?: string) =>
    digits || written.length === 1 ? `\\u${(digits ?? written.charCodeAt(0).toString(16)).toUpperCase()}` : written,
  );
}

export function itemText(item: Item): string {
  if (Array.isArray(item)) return `[${item.map(itemText).join(',')}]`;
  if (item instanceof Map) return `{${[...item].map(([key, value]) => `${quoted(key)}:${itemText(value)}`).join(',')}}`;
  if (typeof item === 'number') return javaDouble(item);
  return typeof item === 'string' ? quoted(item) : String(item);
}

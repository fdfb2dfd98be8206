// This file reads the SQL/JSON path language, without arithmetic and variables:
// https://trino.io/docs/current/functions/json.html
import { NotLocalError, SqlError } from '../../../common/errors.js';
import { memoized } from '../node/memo.js';
import { JsonError, type Item } from './items.js';
import {
  comparison,
  descendantMembers,
  elementsOf,
  members,
  slice,
  startsWith,
  typeOf,
  unwrapped,
  type Truth,
} from './path-steps.js';

/** A reading is evaluated for a document, and for the item that a filter is testing. */
type Reading<Result> = (root: Item, current: Item) => Result;
type Step = (items: Item[], root: Item) => Item[];

const TOKEN = /"(?:[^"]|"")*"|\d+(?:\.\d+)?(?:e[+-]?\d+)?|[a-z_]\w*|\.\.|[=!<>]=|<>|&&|\|\||\S/gi;
const WORDS: Record<string, Item> = { true: true, false: false, null: null };

function unknownOnError(test: Reading<Truth>): Reading<Truth> {
  return (root, current) => {
    try {
      return test(root, current);
    } catch (error) {
      if (error instanceof JsonError) return undefined;
      throw error;
    }
  };
}

class PathReader {
  private readonly tokens: string[];
  private readonly lax: boolean;

  constructor(private readonly text: string) {
    this.tokens = text.match(TOKEN) ?? [];
    this.lax = this.take('lax');
    if (!this.lax && !this.take('strict')) throw new SqlError(`start the path with lax or strict: 'lax ${text}'`, 0);
  }

  read(): (root: Item) => Item[] {
    const path = this.path(false);
    return this.tokens.length > 0 ? this.refuse() : (root) => path(root, null);
  }

  private refuse(): never {
    throw new NotLocalError(`${this.tokens[0] ?? 'the end'} in the JSON path '${this.text}'`, 0);
  }

  private take(...words: string[]): boolean {
    const found = words.every((word, index) => this.tokens[index]?.toLowerCase() === word);
    if (found) this.tokens.splice(0, words.length);
    return found;
  }

  private next(pattern: RegExp): string {
    const token = pattern.test(this.tokens[0] ?? '') ? this.tokens.shift()! : this.refuse();
    return token.startsWith('"') ? token.slice(1, -1).replaceAll('""', '"') : token;
  }

  private closed<Result>(result: Result, closer = ')'): Result {
    return this.take(closer) ? result : this.refuse();
  }

  private path(inFilter: boolean): Reading<Item[]> {
    const start = this.start(inFilter);
    const steps: Step[] = [];
    for (let step; (step = this.step());) steps.push(step);
    return (root, current) => steps.reduce((items, step) => step(items, root), [start(root, current)]);
  }

  private start(inFilter: boolean): Reading<Item> {
    if (this.take('$')) return (root) => root;
    if (inFilter && this.take('@')) return (_, current) => current;
    const value = this.literal();
    return () => value;
  }

  private literal(): Item {
    const word = Object.keys(WORDS).find((each) => this.take(each));
    if (word) return WORDS[word]!;
    if (this.tokens[0]?.startsWith('"')) return this.next(/^"./s);
    const digits = (this.take('-') ? '-' : '') + this.next(/^\d/);
    return /[.e]/i.test(digits) ? Number(digits) : BigInt(digits);
  }

  private step(): Step | undefined {
    const { lax } = this;
    if (this.take('.', 'size', '(', ')')) return (items) => items.map((item) => BigInt(elementsOf(item, lax).length));
    if (this.take('.', 'type', '(', ')')) return (items) => items.map(typeOf);
    if (this.take('[', '*', ']')) return (items) => items.flatMap((item) => elementsOf(item, lax));
    if (this.take('..')) {
      const key = this.next(/^[a-z_]|^"./is);
      return (items) => items.flatMap((item) => descendantMembers(item, key));
    }
    if (this.take('.')) {
      const key = this.take('*') ? undefined : this.next(/^[a-z_]|^"./is);
      return (items) => members(items, key, lax);
    }
    if (this.take('[')) return this.closed(this.subscripts(), ']');
    if (!this.take('?', '(')) return undefined;
    const test = this.closed(this.logical('||'));
    return (items, root) => unwrapped(items, lax).filter((item) => test(root, item));
  }

  private subscripts(): Step {
    const index = (): ((last: number) => number) => {
      const fromEnd = this.take('last');
      const count = fromEnd && !this.take('-') ? 0 : Number(this.next(/^\d+$/));
      return (last) => (fromEnd ? last - count : count);
    };
    const ranges: ((elements: Item[]) => Item[])[] = [];
    do {
      const from = index();
      const to = this.take('to') ? index() : from;
      ranges.push((elements) => slice(elements, from(elements.length - 1), to(elements.length - 1), this.lax));
    } while (this.take(','));
    return (items) => items.flatMap((item) => ranges.flatMap((range) => range(elementsOf(item, this.lax))));
  }

  private logical(operator: '||' | '&&'): Reading<Truth> {
    const operand = (): Reading<Truth> => (operator === '||' ? this.logical('&&') : this.predicate());
    const tests = [operand()];
    while (this.take(operator)) tests.push(operand());
    const decisive = operator === '||';
    return (root, current) => {
      const truths = tests.map((test) => test(root, current));
      return truths.includes(decisive) ? decisive : truths.includes(undefined) ? undefined : !decisive;
    };
  }

  private predicate(): Reading<Truth> {
    const { lax } = this;
    if (this.take('!')) {
      const test = this.predicate();
      return (root, current) => ({ true: false, false: true })[String(test(root, current))];
    }
    if (this.take('exists', '(')) {
      const path = this.closed(this.path(true));
      return unknownOnError((root, current) => path(root, current).length > 0);
    }
    if (this.take('(')) {
      const test = this.closed(this.logical('||'));
      return this.take('is', 'unknown') ? (root, current) => test(root, current) === undefined : test;
    }
    const left = this.path(true);
    if (this.take('starts', 'with')) {
      const prefix = this.next(/^"./s);
      return unknownOnError((root, current) => startsWith(unwrapped(left(root, current), lax), prefix, lax));
    }
    const [operator, right] = [this.next(/^(?:[=!<>]=|<>|<|>)$/).replace('!=', '<>'), this.path(true)];
    return unknownOnError((root, current) =>
      comparison(operator, unwrapped(left(root, current), lax), unwrapped(right(root, current), lax), lax),
    );
  }
}

/** Gives the function that finds a path's items in a document. */
export const readPath = memoized((text) => new PathReader(text).read());

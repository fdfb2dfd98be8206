import { malformed, type ApiError } from '../errors.js';
import { is, unquote, type Token } from './tokens.js';

/** Reads a statement's tokens from left to right. */
export class Reader {
  private position = 0;

  constructor(private readonly tokens: Token[]) {}

  peek(): Token | undefined {
    return this.tokens[this.position];
  }

  /** Takes the space-separated keywords or symbols of `phrase`, if they all come next. */
  accept(phrase: string): boolean {
    const words = phrase.split(' ');
    const found = words.every((word, offset) => is(this.tokens[this.position + offset], word));
    if (found) this.position += words.length;
    return found;
  }

  expect(phrase: string): void {
    if (!this.accept(phrase)) throw this.mismatch(`'${phrase}'`);
  }

  take(...kinds: Token['kind'][]): Token {
    const token = this.peek();
    if (!token || !kinds.includes(token.kind)) throw this.mismatch(kinds.map((kind) => `<${kind}>`).join(', '));
    this.position++;
    return token;
  }

  string(): string {
    return unquote(this.take('string'));
  }

  separated<Item>(separator: string, item: () => Item): Item[] {
    const items = [item()];
    while (this.accept(separator)) items.push(item());
    return items;
  }

  /** Reads `(item, item, ...)`. */
  list<Item>(item: () => Item): Item[] {
    this.expect('(');
    const items = this.separated(',', item);
    this.expect(')');
    return items;
  }

  rest(): Token[] {
    const rest = this.tokens.slice(this.position);
    this.position = this.tokens.length;
    return rest;
  }

  end(): void {
    if (this.peek()) throw this.mismatch('<EOF>');
  }

  mismatch(expected: string): ApiError {
    return malformed(`mismatched input '${this.peek()?.text ?? '<EOF>'}'. Expecting: ${expected}`);
  }
}

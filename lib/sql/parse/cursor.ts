import { SqlError } from '../../common/errors.js';
import { closestMatch } from '../../common/suggest.js';
import type { Dialect, Name, Span } from '../ast.js';
import { storableName } from '../storage.js';
import { NEVER_A_NAME, NOT_AN_ALIAS } from './databricks/tokens.js';
import { tokenize, type Token } from './tokens.js';

/** Athena accepts these words as names only in double quotes. */
const RESERVED = new Set(
  `ALTER AND AS BETWEEN BY CASE CAST CONSTRAINT CREATE CROSS CUBE CURRENT_DATE CURRENT_TIME CURRENT_TIMESTAMP
   CURRENT_USER DEALLOCATE DELETE DESCRIBE DISTINCT DROP ELSE END ESCAPE EXCEPT EXECUTE EXISTS EXTRACT FALSE FOR FROM
   FULL GROUP GROUPING HAVING IN INNER INSERT INTERSECT INTO IS JOIN LEFT LIKE LISTAGG LOCALTIME LOCALTIMESTAMP NATURAL
   NORMALIZE NOT NULL ON OR ORDER OUTER PREPARE RECURSIVE RIGHT ROLLUP SELECT SKIP TABLE THEN TRIM TRUE UESCAPE UNION
   UNNEST USING VALUES WHEN WHERE WITH`.split(/\s+/),
);

/** A cursor is a position in a list of tokens. It takes keywords and symbols in upper case, separated by spaces. */
export class Cursor {
  private readonly tokens: Token[];
  /** Holds each token in upper case, as a keyword is spelled, unless the token is quoted. */
  private readonly keywords: (string | undefined)[];
  position = 0;
  /** Holds the keywords tried in vain at each position, which are the candidates for "did you mean". */
  private readonly tried = new Map<number, string[]>();

  constructor(
    readonly sql: string,
    readonly dialect: Dialect = 'athena',
  ) {
    this.tokens = tokenize(sql, dialect);
    this.keywords = this.tokens.map(({ kind, text }) =>
      kind === 'word' || kind === 'symbol' || kind === 'number' ? text.toUpperCase() : undefined,
    );
  }

  get databricks(): boolean {
    return this.dialect === 'databricks';
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.position + ahead, this.tokens.length - 1)]!;
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== 'end') this.position++;
    return token;
  }

  get done(): boolean {
    return this.peek().kind === 'end';
  }

  /** Returns the span from `start` to the end of the last token taken. */
  spanFrom(start: number): Span {
    return { start, end: this.tokens[this.position - 1]?.end ?? start };
  }

  sees(words: string, ahead = 0): boolean {
    if (!words.includes(' ')) return this.seesWord(words, ahead);
    return words.split(' ').every((word, index) => this.seesWord(word, ahead + index));
  }

  // Most of a parser's time goes here.
  private seesWord(word: string, ahead: number): boolean {
    if (this.keywords[this.position + ahead] === word) return true;
    if (this.peek(ahead).kind !== 'word') return false;
    const tried = this.tried.get(this.position + ahead);
    if (tried) tried.push(word);
    else this.tried.set(this.position + ahead, [word]);
    return false;
  }

  take(words: string): boolean {
    if (!this.sees(words)) return false;
    this.position += words.split(' ').length;
    return true;
  }

  takeOneOf<Words extends string>(...choices: Words[]): Words | undefined {
    return choices.find((words) => this.take(words));
  }

  expect(words: string): void {
    for (const word of words.split(' ')) if (!this.take(word)) this.fail(word);
  }

  expectOneOf<Words extends string>(...choices: Words[]): Words {
    return (
      this.takeOneOf(...choices) ??
      this.fail(choices.filter((words) => !choices.some((other) => words.startsWith(`${other} `))).join(' or '))
    );
  }

  expectEnd(): void {
    if (!this.done) this.fail('the end of the statement');
  }

  seesName(ahead = 0): boolean {
    const { kind, text } = this.peek(ahead);
    return (
      kind === 'quoted' || (kind === 'word' && !(this.databricks ? NOT_AN_ALIAS : RESERVED).has(text.toUpperCase()))
    );
  }

  /** Reads a name in the dialect's spelling. */
  name(): Name {
    const { kind, text, start } = this.peek();
    if (this.databricks)
      return kind === 'word' && NEVER_A_NAME.has(text.toUpperCase()) ? this.fail('a name') : this.looseName();
    if (kind === 'backticked') throw new SqlError(`Athena SQL quotes names with double quotes: write "${text}"`, start);
    if (this.seesName()) return this.looseName();
    return this.fail('a name', kind === 'word' ? `; as a name, write "${text.toLowerCase()}" in double quotes` : '');
  }

  /** Reads a name where no keyword could be meant, quoted in either way or not at all. */
  looseName(): Name {
    const { kind, text, start, end } = this.peek();
    if (!['word', 'quoted', 'backticked'].includes(kind) || text === '') this.fail('a name');
    this.next();
    // A column of a file is stored under this spelling of its name, so `Unit Price` has to find unit_price.
    const value = (this.databricks && kind === 'quoted' && storableName(text)) || text.toLowerCase();
    return { value, written: text, start, end };
  }

  string(): string {
    return this.peek().kind === 'string' ? this.next().text : this.fail("text in 'single quotes'");
  }

  wholeNumber(): string {
    return this.peek().kind === 'number' && /^\d+$/.test(this.peek().text)
      ? this.next().text
      : this.fail('a whole number');
  }

  list<Item>(item: () => Item, separator = ','): Item[] {
    const items = [item()];
    while (this.take(separator)) items.push(item());
    return items;
  }

  inBrackets<Result>(content: () => Result): Result {
    this.expect('(');
    const result = content();
    this.expect(')');
    return result;
  }

  bracketedList<Item>(item: () => Item): Item[] {
    return this.inBrackets(() => (this.sees(')') ? [] : this.list(item)));
  }

  skipBrackets(): void {
    this.inBrackets(() => {
      while (!this.sees(')') && !this.done) {
        if (this.sees('(')) this.skipBrackets();
        else this.next();
      }
    });
  }

  /** Tries one reading of an ambiguous passage, then the other. If both fail, the one that got further is reported. */
  either<Result>(first: () => Result, second: () => Result): Result {
    const position = this.position;
    try {
      return first();
    } catch (firstError) {
      if (!(firstError instanceof SqlError)) throw firstError;
      this.position = position;
      try {
        return second();
      } catch (error) {
        throw error instanceof SqlError && error.offset < firstError.offset ? firstError : error;
      }
    }
  }

  fail(expected: string, hint = ''): never {
    const token = this.peek();
    const found = token.kind === 'end' ? 'the end of the text' : this.sql.slice(token.start, token.end).slice(0, 40);
    throw new SqlError(`expected ${expected} but found ${found}${this.likelySlip() || hint}`, token.start);
  }

  // A misspelt keyword often passes for an alias, so the fault shows one token later.
  private likelySlip(): string {
    if (this.peek(-1)?.text === ',' && RESERVED.has(this.peek().text.toUpperCase()))
      return '; remove the comma before it';
    for (const position of [this.position, this.position - 1]) {
      const token = this.tokens[position];
      if (token?.kind !== 'word' || RESERVED.has(token.text.toUpperCase())) continue;
      const keywords = [...(this.tried.get(position) ?? []), ...(position < this.position ? CLAUSES : [])];
      if (keywords.includes(token.text.toUpperCase())) continue;
      const keyword = closestMatch(
        token.text,
        keywords.filter((word) => word.length > 3),
      );
      if (keyword !== undefined && token.text.length > 2) return `; did you mean ${keyword} for ${token.text}?`;
    }
    return '';
  }
}

const CLAUSES = ['FROM', 'WHERE', 'GROUP', 'HAVING', 'ORDER', 'JOIN', 'UNION', 'LIMIT'];

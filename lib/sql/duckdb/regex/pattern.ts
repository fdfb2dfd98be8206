// Athena's regular expressions have Java's syntax as the Joni library reads it. They are rewritten in JavaScript's,
// with every flag spelled out.
import { memoized } from '../node/memo.js';
import { ANY_CHARACTER, character, characterClass, invalid, unsupported } from './characters.js';

export interface Pattern {
  /** Group 1 is named g1, and so on. */
  source: string;
  groupNames: (string | undefined)[];
  mayMatchNothing: boolean;
  /** A repeat can skip these groups. JavaScript then forgets what they held, and Athena keeps it. */
  forgotten: number[];
}

interface Part {
  source: string;
  /** A width is the number of characters that an alternative takes, or NaN where that varies. */
  widths: number[];
  mayBeEmpty: boolean;
  groups: number[];
  /** These groups may take no part in a match. */
  optional: number[];
}

const WORD = '[\\p{L}\\p{M}\\p{Nd}\\p{Pc}²³¹¼-¾]';
/** `$` also matches before a final line break. */
export const END = '(?=\\n?$)';
export const BOUNDARY = `(?:(?<=${WORD})(?!${WORD})|(?<!${WORD})(?=${WORD}))`;
export const NO_BOUNDARY = `(?:(?<=${WORD})(?=${WORD})|(?<!${WORD})(?!${WORD}))`;

const ANCHORS: Record<string, string> = {
  '^': '^',
  '\\A': '^',
  $: END,
  '\\Z': END,
  '\\z': '$',
  '\\b': BOUNDARY,
  '\\B': NO_BOUNDARY,
};
const LINE_ANCHORS: Record<string, string> = { '^': '(?:^|(?<=\\n)(?!$))', $: '(?=\\n|$)' };
const ESCAPE = String.raw`\\[pPx]\{[^}]*\}|\\[pP][A-Z]|\\u[\da-fA-F]{4}|\\x[\da-fA-F]{1,2}|\\0[0-7]{0,2}|\\[^]`;
const TOKEN = new RegExp(
  String.raw`\\Q[^]*?(?:\\E|$)|\\k<\w+>|\\[1-9]\d*|${ESCAPE}|\(\?(?:<\w+>|<?[=!]|>|[a-z-]*[:)]|)|[^]`,
  'uy',
);
const CLASS_TOKEN = new RegExp(String.raw`${ESCAPE}|\[:\^?[a-z]+:\]|&&|[^]`, 'uy');
const QUANTIFIER = /(?:[*+?]|\{\d+(?:,\d*)?\})[?+]?/y;
const COMMENT = /(?:[ \t\n\r\f]|#.*)*/y;

function plain(source: string, width: number): Part {
  return { source, widths: [width], mayBeEmpty: width !== 1, groups: [], optional: [] };
}

function widthOf({ widths }: Part): number {
  return widths.every((width) => width === widths[0]) ? widths[0]! : NaN;
}

function inSequence(parts: Part[]): Part {
  if (parts.length === 1) return parts[0]!;
  return {
    source: parts.map(({ source }) => source).join(''),
    widths: [parts.reduce((sum, part) => sum + widthOf(part), 0)],
    mayBeEmpty: parts.every(({ mayBeEmpty }) => mayBeEmpty),
    groups: parts.flatMap(({ groups }) => groups),
    optional: parts.flatMap(({ optional }) => optional),
  };
}

class PatternReader {
  private at = 0;
  private atomics = 0;
  private readonly forgotten: number[] = [];
  private readonly groupNames: (string | undefined)[] = [];
  private readonly referenced: number[] = [];

  constructor(private readonly text: string) {}

  read(): Pattern {
    const { source, mayBeEmpty, optional } = this.alternatives('');
    if (this.at < this.text.length) invalid('a ) without its (');
    // In JavaScript a reference to an unset group matches the empty text, and on Athena it matches nothing.
    if (this.referenced.some((group) => [...optional, ...this.forgotten].includes(group)))
      unsupported('a reference to an optional group');
    return { source, groupNames: this.groupNames, mayMatchNothing: mayBeEmpty, forgotten: this.forgotten };
  }

  private take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  private alternatives(flags: string): Part {
    const options = [this.sequence(flags)];
    while (this.take(/\|/y)) options.push(this.sequence(flags));
    if (options.length === 1) return options[0]!;
    const groups = options.flatMap((option) => option.groups);
    return {
      source: options.map(({ source }) => source).join('|'),
      widths: options.map(widthOf),
      mayBeEmpty: options.some(({ mayBeEmpty }) => mayBeEmpty),
      groups,
      optional: groups,
    };
  }

  private sequence(flags: string): Part {
    const parts: Part[] = [];
    for (;;) {
      if (flags.includes('x')) this.take(COMMENT);
      if (this.take(/(?=[|)]|$)/y) !== undefined) return inSequence(parts);
      const quantifier = this.take(QUANTIFIER);
      if (quantifier)
        parts.push(this.repeated(parts.pop() ?? invalid(`nothing for ${quantifier} to repeat`), quantifier));
      else parts.push(...this.atoms(this.take(TOKEN)!, flags));
    }
  }

  private atoms(token: string, flags: string): Part[] {
    const ignoreCase = flags.includes('i');
    const anchor = (flags.includes('m') ? LINE_ANCHORS[token] : undefined) ?? ANCHORS[token];
    if (token === '\\') invalid('a \\ at its end');
    if (anchor) return [plain(anchor, 0)];
    if (token.startsWith('(')) return [this.group(token, flags)];
    if (token === '.') return [plain(flags.includes('s') ? ANY_CHARACTER : '[^\\n]', 1)];
    if (token === '[')
      return [
        plain(
          characterClass((only = CLASS_TOKEN) => this.take(only), ignoreCase),
          1,
        ),
      ];
    if (/^\\(?:k<|[1-9])/.test(token)) return [this.reference(token, ignoreCase)];
    const characters = token.startsWith('\\Q') ? [...token.slice(2).replace(/\\E$/, '')] : [token];
    return characters.map((each) => plain(character(each, ignoreCase), 1));
  }

  private reference(token: string, ignoreCase: boolean): Part {
    const group = token[1] === 'k' ? this.groupNames.indexOf(token.slice(3, -1)) + 1 : Number(token.slice(1));
    if (group === 0 || group > this.groupNames.length) unsupported(token);
    if (ignoreCase) unsupported(`${token} with (?i)`);
    this.referenced.push(group);
    return plain(`\\k<g${group}>`, NaN);
  }

  private group(opening: string, outer: string): Part {
    if (opening === '(?') unsupported(this.text.slice(this.at - 2, this.at + 1));
    const [, on = '', off = ''] = /^\(\?([a-z]*)-?([a-z-]*)[:)]/.exec(opening) ?? [];
    if (/[^imsx]/.test(on + off)) unsupported(opening);
    const number = /^\((?:$|\?<\w)/.test(opening) && this.groupNames.push(opening.slice(3, -1) || undefined);
    // Unlike in Java, (?i) takes in the alternatives that follow it.
    const body = this.alternatives([...(outer + on)].filter((flag) => !off.includes(flag)).join(''));
    if (!opening.endsWith(')') && !this.take(/\)/y)) invalid('a ( without its )');
    if (number)
      return {
        ...body,
        source: `(?<g${number}>${body.source})`,
        widths: [widthOf(body)],
        groups: [number, ...body.groups],
      };
    if (opening === '(?>') return { ...body, source: this.atomic(body.source), widths: [NaN] };
    if (!/[=!]$/.test(opening)) return { ...body, source: `(?:${body.source})` };
    const isBehind = opening.startsWith('(?<');
    if (isBehind && (body.widths.includes(NaN) || (opening === '(?<!' && body.groups.length > 0)))
      invalid('a lookbehind of varying length, or a negative one with a group');
    const optional = opening.endsWith('!') ? body.groups : body.optional;
    return {
      source: `${opening}${body.source})`,
      widths: [isBehind ? 0 : NaN],
      mayBeEmpty: true,
      groups: body.groups,
      optional,
    };
  }

  /** A lookahead never gives back what it matched. */
  private atomic(source: string): string {
    const name = `a${++this.atomics}`;
    return `(?=(?<${name}>${source}))\\k<${name}>`;
  }

  private repeated(part: Part, quantifier: string): Part {
    const [, count, mode] = /^(.|\{.*\})([?+]?)$/.exec(quantifier)!;
    const [fewest, most = fewest] = ({ '*': '0,', '+': '1,', '?': '0,1' }[count!] ?? count!.slice(1, -1))
      .split(',')
      .map((digits) => (digits ? Number(digits) : Infinity)) as [number, number?];
    if (most < fewest) unsupported(quantifier);
    if (most > 1) this.forgotten.push(...(part.mayBeEmpty ? part.groups : part.optional));
    // JavaScript's own ? would skip a part that matches the empty text, and leave its groups unset.
    const optionally = mode === '?' ? `(?:|${part.source})` : `(?:${part.source}|)`;
    const source =
      count === '?' && part.mayBeEmpty ? optionally : `(?:${part.source})${count}${mode === '?' ? mode : ''}`;
    return {
      source: mode === '+' ? this.atomic(source) : source,
      widths: [fewest === most && mode !== '+' ? fewest * widthOf(part) : NaN],
      mayBeEmpty: part.mayBeEmpty || fewest === 0,
      groups: part.groups,
      optional: fewest === 0 ? part.groups : part.optional,
    };
  }
}

export const readPattern = memoized((text): Pattern => new PatternReader(text).read());

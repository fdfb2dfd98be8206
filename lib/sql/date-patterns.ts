import { UserError } from '../common/errors.js';

export const MONTHS = [
  'january',
  'february',
  'march',
  'april',
  'may',
  'june',
  'july',
  'august',
  'september',
  'october',
  'november',
  'december',
];

const LETTERS: [RegExp, string][] = [
  [/^(yyyy|uuuu|y)$/, '(?<year>\\d{4})'],
  [/^yy$/, '(?<year>\\d\\d)'],
  [/^M{3,4}$/, '(?<month>[a-z]{3,9})'],
  [/^MM?$/, '(?<month>\\d\\d?)'],
  [/^dd?$/, '(?<day>\\d\\d?)'],
  [/^(HH?|hh?)$/, '(?<hour>\\d\\d?)'],
  [/^mm?$/, '(?<minute>\\d\\d?)'],
  [/^ss?$/, '(?<second>\\d\\d?)'],
  [/^S+$/, '(?<fraction>\\d{1,9})'],
  [/^a$/, '(?<half>[ap]m)'],
  [/^(X+|x+|Z+|z+)$/, '(?<zone>Z|UTC|GMT|[+-]\\d\\d(?::?\\d\\d)?)'],
  [/^E+$/, '[a-z]{3,9}'],
];

/** Turns a Java date pattern into a regular expression whose groups are named after the parts. */
export function datePattern(pattern: string): RegExp {
  const refuse = (fault: string): never => {
    throw new UserError(
      `the date pattern ${pattern} ${fault}; use yyyy, MM, dd, HH, mm, ss, SSS, a, XXX and 'quoted text'`,
    );
  };
  const source = pattern.replace(/'([^']*)'|([a-z])\2*|[^]/gi, (piece, quoted?: string, letter?: string) => {
    if (letter)
      return LETTERS.find(([letters]) => letters.test(piece))?.[1] ?? refuse(`has ${piece}, which is not supported`);
    return { '[': '(?:', ']': ')?' }[piece] ?? (quoted === '' ? "'" : (quoted ?? piece)).replace(/[^\w\s]/g, '\\$&');
  });
  if (!source.includes('<year>') || !source.includes('<month>')) refuse('lacks a year or a month');
  try {
    return new RegExp(`^${source}$`, 'i');
  } catch {
    return refuse('repeats a part, or leaves a bracket open');
  }
}

// DuckDB's own engine, RE2, is several times faster than a call to Node, and serves wherever it agrees with Athena.
import { ANY_CHARACTER } from './characters.js';
import { BOUNDARY, END, NO_BOUNDARY, type Pattern } from './pattern.js';

/** Matches lookaround, references, properties that RE2 lacks or misreads, and counts over its limit of 1000. */
const BEYOND_RE2 = /\(\?[=!<]|\\k|\{(?:White_Space|C|Cn)\}|\{\d*,?\d{4}/;

export function toRe2({ source }: Pattern): string | undefined {
  const re2 = source
    .replaceAll(END, '\\z')
    .replaceAll(BOUNDARY, '\\b')
    .replaceAll(NO_BOUNDARY, '\\B')
    .replaceAll(ANY_CHARACTER, '(?s:.)')
    .replace(/\?<g\d+>|Script=/g, '');
  return BEYOND_RE2.test(re2) ? undefined : re2;
}

/** Returns tests for text in which RE2 would find other matches than Athena. */
export function misreadByRe2({ source }: Pattern, text: string): string[] {
  const hasBoundary = source.includes(BOUNDARY) || source.includes(NO_BOUNDARY);
  return [
    ...(source.includes(END) ? [`ends_with(${text}, chr(10))`] : []),
    // To RE2 only ASCII letters make words.
    ...(hasBoundary ? [`strlen(${text}) <> length(${text})`] : []),
  ];
}

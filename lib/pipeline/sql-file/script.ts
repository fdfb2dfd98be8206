import { SqlError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import type { Dialect, Span } from '../../sql/ast.js';
import { blockCommentEnd, skipBlank } from '../../sql/parse/comments.js';
import { withIdentifiers, withParameters } from '../../sql/parse/databricks/parameters.js';
import type { SqlText } from '../graph.js';
import { locationAt } from '../problems.js';

const QUOTED: Record<Dialect, string> = {
  athena: String.raw`'[^']*'|"[^"]*"|\x60[^\x60]*\x60`,
  databricks: String.raw`\b[rR](?:'[^']*'|"[^"]*")|'(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*"|\x60[^\x60]*\x60`,
};
const REFERENCE = /\$\{([^}\n]*)\}/g;

/** Finds the comments and each `;` outside quotes. A comment that never ends is left for the parser to report. */
function marksIn(sql: string, dialect: Dialect): (Span & { text: string })[] {
  const pattern = new RegExp(String.raw`${QUOTED[dialect]}|(--[^\n]*|/\*|;)`, 'g');
  const marks: ReturnType<typeof marksIn> = [];
  for (let match; (match = pattern.exec(sql));) {
    const { 1: text, index: start } = match;
    if (text === '/*') pattern.lastIndex = blockCommentEnd(sql, start, dialect) ?? pattern.lastIndex;
    if (text) marks.push({ text, start, end: pattern.lastIndex });
  }
  return marks;
}

/** Splits a file at each `;` and notebook cell break. Each statement starts at its first keyword. */
export function splitStatements(file: SqlText, dialect: Dialect): SqlText[] {
  const breaks = marksIn(file.sql, dialect).filter(({ text }) => text === ';' || /^-- COMMAND -{10}\s*$/.test(text));
  const starts = [0, ...breaks.map(({ end }) => end)];
  return starts.flatMap((start, index) => {
    const text = file.sql.slice(start, breaks[index]?.start);
    const blank = skipBlank(text, 0, dialect);
    return blank === text.length ? [] : [{ sql: text.slice(blank), location: locationAt(file, start + blank) }];
  });
}

/**
 * Puts in the value of each `${key}`, and of Databricks' `:key`. As in DLT, `${key}` is replaced as text, even inside
 * strings.
 */
export function substitute(sql: string, configuration: ReadonlyMap<string, string>, dialect: Dialect): string {
  const valueOf = (key: string, offset: number): string => {
    const value = configuration.get(key);
    if (value !== undefined) return value;
    throw new SqlError(missingConfiguration(key, configuration.keys()), offset);
  };
  const marks = marksIn(sql, dialect);
  const text = sql.replace(REFERENCE, (reference, key: string, offset: number) =>
    marks.some(({ start, end }) => start < offset && offset < end) ? reference : valueOf(key.trim(), offset),
  );
  return dialect === 'databricks' && !/^SET\s/i.test(text) ? withIdentifiers(withParameters(text, valueOf)) : text;
}

export function missingConfiguration(key: string, known: Iterable<string>): string {
  return `"${key}" has no value; add it to the pipeline's configuration or pass --conf ${key}=…${suggest(key, known)}`;
}

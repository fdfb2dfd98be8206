// Running a file may do anything, so which files belong to a pipeline is told from their text alone.
import { posix } from 'node:path';
import { storableName } from '../../sql/storage.js';

export interface PythonFile {
  path: string;
  text: string;
}

const DECORATORS = 'table|view|materialized_view|temporary_view|create_table|create_view';
const TABLES = 'create_streaming_table|create_streaming_live_table|create_target_table';
const FLOWS = 'append_flow|replace_flow|update_flow|apply_changes\\w*|create_auto_cdc\\w*|create_sink';
const DECLARING = `(?:${DECORATORS}|${TABLES}|${FLOWS})\\b`;

const COMMENT_OR_STRING = /#[^\n]*|("""|''')(?:\\[^]|[^\\])*?\1|"(?:\\[^]|[^"\\\n])*"|'(?:\\[^]|[^'\\\n])*'/g;
const TEST = /(^|\/)(tests?\/|test_[^/]*$|[^/]*_test\.py$|conftest\.py$)/;

/** Blanks out comments and strings, but for a string of one word if `keepsNames`. */
function codeOf(text: string, keepsNames = false): string {
  return text.replace(COMMENT_OR_STRING, (found) => (keepsNames && /^["'][\w.]+["']$/.test(found) ? found : '""'));
}

/** Returns a pattern for each way in which the code can name one of DLT's functions. dltHub's `dlt` has none of them. */
function spellings(code: string, functions: string): string[] {
  const modules = [
    ...code.matchAll(/^[ \t]*import\s[^\n]*?\b(dlt|pyspark\.pipelines)\b(?:\s+as\s+(\w+))?/gm),
    ...code.matchAll(/^[ \t]*from\s+pyspark\s+import\s[^\n]*?\b(pipelines)\b(?:\s+as\s+(\w+))?/gm),
  ].map(([, name, alias]) => alias ?? name!);
  const imported = [
    ...code.matchAll(/^[ \t]*from\s+(?:dlt|pyspark\.pipelines)\s+import\s+(\([^)]*\)|[^\n]*)/gm),
  ].flatMap(([, list]) =>
    list!.includes('*')
      ? [functions]
      : [...list!.matchAll(new RegExp(`\\b(${functions})(?:\\s+as\\s+(\\w+))?`, 'g'))].map(
          ([, name, alias]) => `${alias ?? name}\\b`,
        ),
  );
  return [...[...new Set(['dlt', ...modules])].map((name) => `${name}\\.${functions}`), ...imported];
}

/** Returns the lines on which a file, or this part of its code, declares a dataset or a flow. */
function declaringLines(text: string, part?: string): string[] {
  if (!/\b(dlt|pipelines)\b/.test(text)) return [];
  const code = codeOf(text);
  const use = new RegExp(`(?:@\\s*|(?<![\\w.])(?=[\\w.]+\\s*\\())(?:${spellings(code, DECLARING).join('|')})`);
  return (part ?? code).split('\n').filter((line) => use.test(line));
}

/** Returns the files that declare a dataset, by themselves or through a function or a class of a module that does. */
export function declaringFiles(files: PythonFile[]): PythonFile[] {
  const lines = new Map(files.map((file) => [file, TEST.test(file.path) ? [] : declaringLines(file.text)]));
  const factories = files
    .filter((file) => lines.get(file)!.some((line) => /^\s/.test(line)))
    .map(({ path, text }) => ({
      module: posix.basename(path.replace(/(\/__init__)?\.py$/, '')).replace(/\W/g, '_'),
      names: [...codeOf(text).matchAll(/^(?:def|class)\s+(\w+)([^]*?)(?=^[^\s)]|(?![^]))/gm)]
        .filter(([body]) => declaringLines(text, body).length > 0)
        .map(([, name]) => name!),
    }))
    .filter(({ names }) => names.length > 0);
  const callsFactory = ({ path, text }: PythonFile): boolean =>
    !TEST.test(path) &&
    factories.some(({ module, names }) => {
      const code = text.includes(module) ? codeOf(text) : '';
      const imports = new RegExp(`^\\s*(?:from|import)\\s.*\\b${module}\\b`, 'm');
      return imports.test(code) && new RegExp(`\\b(?:${names.join('|')})\\s*\\(`).test(code);
    });
  return files.filter((file) => lines.get(file)!.length > 0 || callsFactory(file));
}

/** Returns the names of those of a file's datasets that can be read off its text. */
export function evidentNames({ text }: PythonFile): string[] {
  const code = codeOf(text, true);
  const any = (functions: string): string => `(?:${spellings(code, `(?:${functions})\\b`).join('|')})`;
  const named = (list: string): string | undefined =>
    /(?:^\s*|\bname\s*=\s*)["']([\w.]+)["']\s*(?:,|$)/.exec(list)?.[1];
  const list = String.raw`\(((?:[^()]|\([^()]*\))*)\)`;
  const decorated = [...code.matchAll(new RegExp(`^@${any(DECORATORS)}(?:${list})?[^]*?^def\\s+(\\w+)`, 'gm'))].map(
    ([, options = '', name]) => named(options) ?? (/\bname\s*=|^\s*[^\s=,]+\s*(,|$)/.test(options) ? undefined : name),
  );
  const created = [...code.matchAll(new RegExp(`^${any(TABLES)}${list}`, 'gm'))].map(([, options]) => named(options!));
  return [...decorated, ...created].flatMap((name) => (name ? storableName(name.split('.').at(-1)!) : []));
}

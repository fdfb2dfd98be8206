import picomatch from 'picomatch';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { declaringFiles } from '../python/pipeline-files.js';
import { declaresDatasets } from '../sql-file/statements.js';
import { findFiles } from './find-files.js';
import { readNotebook } from './notebooks.js';

export interface CodeFile {
  path: string;
  language: 'sql' | 'python';
  text: string;
  /** Every .sql file is a pipeline's. Another file is only if it declares a dataset, or if `libraries` names it. */
  belongs: boolean;
}

/** Editors on Windows add a byte-order mark, and may save as UTF-16. */
export function readText(file: string): string {
  const bytes = readFileSync(file);
  return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes);
}

/** An installed library is not the user's code, and an environment has thousands of files. */
function holdsLibraries(folder: string): boolean {
  return (
    /[\\/](site-packages|__pycache__)$/.test(folder) ||
    ['pyvenv.cfg', 'conda-meta'].some((name) => existsSync(join(folder, name)))
  );
}

/** Returns the SQL and Python files and notebooks of a folder. */
export function codeFilesIn(folder: string): CodeFile[] {
  const paths = findFiles(folder, /\.(sql|py|ipynb)$/i, (below) => below !== folder && holdsLibraries(below));
  const files = paths.flatMap((path): CodeFile[] => {
    const isSql = /\.sql$/i.test(path);
    if (!isSql && !statSync(join(folder, path), { throwIfNoEntry: false })?.isFile()) return [];
    const whole = (): string => readText(join(folder, path));
    // An SQL file that `libraries` leaves out is never read.
    if (isSql)
      return [
        {
          path,
          language: 'sql',
          belongs: true,
          get text() {
            return whole();
          },
        },
      ];
    const { language, text = '' } =
      (/\.py$/i.test(path) ? { language: 'python', text: whole() } : readNotebook(whole())) ?? {};
    if (language !== 'sql' && language !== 'python') return [];
    return [{ path, language, text, belongs: language === 'sql' && declaresDatasets(text) }];
  });
  const declaring = new Set(declaringFiles(files.filter(({ language }) => language === 'python')));
  return files.map((file) => (declaring.has(file) ? { ...file, belongs: true } : file));
}

/** Returns the files that are to be read. Without `libraries`, those are all that belong to a pipeline. */
export function chosenFiles(files: CodeFile[], libraries: string[] | undefined): CodeFile[] {
  if (!libraries) return files.filter(({ belongs }) => belongs);
  const globs = libraries.map((glob) => posix.normalize(glob));
  const named = new Set(globs.map((glob) => glob.replace(/\\(.)/g, '$1')));
  const matches = picomatch([...globs, ...libraries.map((glob) => posix.join(glob, '**'))]);
  return files.filter(({ path, belongs }) => named.has(path) || (belongs && matches(path)));
}

import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { isAbsolute, join, posix } from 'node:path';
import { messageOf } from '../../common/errors.js';
import type { Location } from '../../pipeline/graph.js';
import { findFiles } from '../../pipeline/load/find-files.js';
import { mistake } from './entry.js';

/** Returns the test files at any depth of a pipeline's folder, as paths from that folder. */
export function findTestFiles(folder: string): string[] {
  return findFiles(folder, /\.test\.ya?ml$/i);
}

export interface DataFile {
  /** The path starts at the pipeline's folder. */
  file: string;
  bytes: Buffer;
}

/** Reads a file that a test file names. A relative path starts at the test file's folder. */
export function readBeside(folder: string, namedAt: Location, path: string): DataFile {
  const file = isAbsolute(path) ? path : posix.join(posix.dirname(namedAt.file), path);
  try {
    return { file, bytes: readFileSync(isAbsolute(file) ? file : join(folder, file)) };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw mistake(
      namedAt,
      code === 'ENOENT'
        ? `there is no file ${file}; give its path from the folder of this test file`
        : `cannot read ${file}: ${messageOf(error)}`,
    );
  }
}

/** No code page is guessed, because a wrong guess could make a test expect the wrong letters. */
export function textOf({ file, bytes }: DataFile): string {
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  const text = new TextDecoder(encoding).decode(bytes);
  const bad = encoding || isUtf8(bytes) ? text.indexOf('\0') : text.indexOf('\uFFFD');
  if (bad < 0) return text.replace(/\r\n?/g, (end) => (text.includes('\n') ? end : '\n'));
  throw mistake(
    { file, line: text.slice(0, bad).split('\n').length },
    'this is not UTF-8 text; save the file as UTF-8',
  );
}

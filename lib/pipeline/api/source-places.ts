import { existsSync, readFileSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Location, SqlText } from '../graph.js';

const LIBRARY = fileURLToPath(new URL('../..', import.meta.url));
const FRAME = /^\s+at (?:async )?(?:.*? \()?(.+?):(\d+):\d+\)?$/gm;

/** Finds where in the user's TypeScript something was written. */
export class SourcePlaces {
  private readonly lines = new Map<string, string[]>();

  constructor(private readonly folder: string) {}

  /** Returns the innermost frame of a stack that is in the user's code. */
  inStack(stack = new Error().stack ?? ''): Location {
    for (const [, written, line] of stack.matchAll(FRAME)) {
      const file = written!.startsWith('file:') ? fileURLToPath(written!) : written!;
      const theirs =
        isAbsolute(file) && !file.startsWith(LIBRARY) && !relative(this.folder, dirname(file)).includes('node_modules');
      if (theirs) return { file: this.nameOf(file), line: Number(line) };
    }
    return { file: 'pipeline.ts', line: 1 };
  }

  nameOf(file: string): string {
    return relative(this.folder, file).split(sep).join('/');
  }

  /** Locates the SQL given to a call by a line that stands verbatim in the file. Computed SQL is placed at the call. */
  text(sql: string, call: Location): SqlText {
    const source = this.linesOf(call.file);
    for (const [skipped, line] of sql.split('\n').entries()) {
      const opening = line.trim().slice(0, 40);
      const found =
        opening === ''
          ? -1
          : source.findIndex((text, index) => index >= call.line - 1 + skipped && text.includes(opening));
      const inAnotherCall = source.slice(call.line, Math.max(found, 0)).some((text) => /^\s*\}\);/.test(text));
      if (found >= 0 && !inAnotherCall) return { sql, location: { file: call.file, line: found + 1 - skipped } };
    }
    return { sql, location: call };
  }

  private linesOf(file: string): string[] {
    const path = resolve(this.folder, file);
    if (!this.lines.has(file)) this.lines.set(file, existsSync(path) ? readFileSync(path, 'utf8').split('\n') : []);
    return this.lines.get(file)!;
  }
}

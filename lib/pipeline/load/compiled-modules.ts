import type * as Jiti from 'jiti';
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/**
 * Turns TypeScript into JavaScript. Loading the compiler takes longer than a small update, so its output can be kept in
 * a file, by a hash of its input. Only text is kept: a module is still evaluated on every load.
 */
export class CompiledModules {
  private readonly used = new Map<string, string>();
  private stored?: Record<string, string | undefined>;
  private compiler?: Jiti.Jiti;

  constructor(private readonly file?: string) {}

  compile(options: Jiti.TransformOptions): string {
    const { version } = require('jiti/package.json') as { version: string };
    const key = createHash('sha256')
      .update(JSON.stringify([version, options]))
      .digest('hex');
    const code = this.used.get(key) ?? (this.stored ??= this.read())[key] ?? this.compileAnew(options);
    this.used.set(key, code);
    return code;
  }

  /** Keeps what this load has used, and nothing older. */
  save(): void {
    if (this.file && this.compiler) writeFileSync(this.file, JSON.stringify(Object.fromEntries(this.used)));
  }

  private compileAnew(options: Jiti.TransformOptions): string {
    this.compiler ??= (require('jiti') as typeof Jiti).createJiti(import.meta.url, { fsCache: false });
    return this.compiler.transform(options);
  }

  private read(): Record<string, string> {
    try {
      return this.file ? { ...(JSON.parse(readFileSync(this.file, 'utf8')) as object) } : {};
    } catch {
      // The file does not exist yet, or its writer was killed.
      return {};
    }
  }
}

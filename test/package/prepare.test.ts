import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { tempFolder } from '../support/folder.js';
import { run } from './user.js';

const MANIFEST = {
  name: 'clone',
  version: '1.0.0',
  type: 'module',
  scripts: { prepare: 'node scripts/bounded.js' },
  devDependencies: { typescript: 'file:compiler' },
};

/** Ends a chain of installs that would otherwise go on until the machine is full. */
const BOUNDED = `
  process.env.DEPTH = Number(process.env.DEPTH ?? 0) + 1;
  if (process.env.DEPTH > 2) throw new Error('prepare calls itself without end');
  await import('./prepare.js');`;

it.each(['pack --dry-run', 'install --dry-run', 'install --package-lock-only', 'ci --omit=dev'])(
  'npm %s ends in a clone that has no dependencies yet',
  async (command) => {
    const clone = tempFolder({
      'package.json': JSON.stringify(MANIFEST),
      'tsconfig.build.json': '{}',
      'compiler/package.json': '{ "name": "typescript", "version": "1.0.0" }',
      'scripts/bounded.js': BOUNDED,
      'scripts/prepare.js': readFileSync('scripts/prepare.js', 'utf8'),
      'scripts/install.js': readFileSync('scripts/install.js', 'utf8'),
      'scripts/mend-bundled.js': readFileSync('scripts/mend-bundled.js', 'utf8'),
      'scripts/build-if-stale.js': `import '../node_modules/typescript/index.js'; console.log('built');`,
      'compiler/index.js': '',
    });
    const npm = (args: string) => run(clone, ['npm', ...args.split(' '), '--offline']);
    await npm('install --package-lock-only --ignore-scripts');
    expect(await npm(command)).toContain('built');
  },
);

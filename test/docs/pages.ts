import { existsSync, readdirSync } from 'node:fs';

export const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  'examples/README.md',
  ...readdirSync('docs').map((name) => `docs/${name}`),
  ...readdirSync('examples').map((name) => `examples/${name}/README.md`),
].filter((page) => page.endsWith('.md') && existsSync(page));

export const isFragment = (code: string) => !/^import /m.test(code);

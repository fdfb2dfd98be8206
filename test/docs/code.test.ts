import { Command } from 'commander';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { declareCommands } from '../../lib/cli/commands/index.js';
import { loadPipeline } from '../../lib/pipeline/load/load.js';
import { queryFromText } from '../../lib/sql/parse/query.js';
import { tempFolder } from '../support/folder.js';
import { codeBlocks } from '../support/markdown.js';
import { isFragment, PAGES } from './pages.js';

// Every block of code in the docs is checked here or in types.test.ts. guides.test.ts runs those that come with data.

function faultsIn(language: string, check: (code: string) => string[] | void) {
  const blocks = PAGES.flatMap((page) => codeBlocks(page, language));
  expect(blocks).not.toEqual([]);
  return blocks.flatMap(({ file, line, code }) => {
    try {
      return (check(code) || []).map((fault) => `${file}:${line}: ${fault}`);
    } catch (error) {
      return [`${file}:${line}: ${error.message}`];
    }
  });
}

/** A fragment may read datasets that it does not declare. */
function definitionFaults(files: Record<string, string>) {
  return loadPipeline(tempFolder(files))
    .problems.all.filter(({ severity, message }) => severity === 'error' && !/there is no dataset/.test(message))
    .map(({ message }) => message);
}

it('has no block in a language that goes unchecked by mistake', () => {
  const known = ['ts', 'sql', 'json', 'sh', 'diff', 'text', 'mermaid', 'yaml', 'python'];
  expect(PAGES.flatMap((page) => codeBlocks(page)).filter(({ language }) => !known.includes(language))).toEqual([]);
});

it('pipelines in TypeScript load', () => {
  const whole = (code: string) =>
    `import { files, kafka, pipeline } from 'lakeline'; const p = pipeline(); ${code} export default p;`;
  const check = (code: string) =>
    /^p\.|^export default p;/m.test(code)
      ? definitionFaults({ 'pipeline.ts': isFragment(code) ? whole(code) : code })
      : [];
  expect(faultsIn('ts', check)).toEqual([]);
});

it('SQL statements load, and queries parse', () => {
  const check = (code: string) => {
    const statements = code.split(/(?<=;).*\n/).filter((statement) => statement.trim());
    const isQuery = (statement: string) => /^\s*(SELECT|WITH) /.test(statement);
    for (const query of statements.filter(isQuery)) queryFromText(query.replace(/;$/, ''));
    const script = statements.filter((statement) => !isQuery(statement)).join('\n');
    return script ? definitionFaults({ 'pipeline.json': '{ "dialect": "athena" }', 'pipeline.sql': script }) : [];
  };
  expect(faultsIn('sql', check)).toEqual([]);
});

it('JSON is valid as a pipeline.json', () => {
  const sql = 'CREATE MATERIALIZED VIEW one AS SELECT 1 AS n';
  expect(faultsIn('json', (code) => definitionFaults({ 'pipeline.json': code, 'pipeline.sql': sql }))).toEqual([]);
});

it('commands name scripts, flags and settings that exist', () => {
  const { scripts } = JSON.parse(readFileSync('package.json', 'utf8'));
  const apps = ['bin/app.ts', 'examples/music/stack.ts'].map((file) => readFileSync(file, 'utf8')).join();
  const check = (code: string) => {
    for (const [, line] of code.matchAll(/(?:^|npx )lakeline (.*?)(?: +#.*)?$/gm)) {
      const program = new Command().exitOverride().configureOutput({ writeErr() {} });
      declareCommands(program, () => {});
      for (const command of program.commands) command.action(() => {});
      const words = line.match(/"[^"]*"|\S+/g).map((word) => word.replace(/^"(.*)"$/, '$1'));
      program.parse(words, { from: 'user' });
    }
    const named = (pattern: RegExp) => [...code.matchAll(pattern)].map(([, name]) => name);
    return [
      ...named(/npm run ([\w:]+)/g).filter((script) => !scripts[script]),
      ...named(/ -c (\w+)=/g).filter((key) => !apps.includes(`('${key}')`)),
    ];
  };
  expect(faultsIn('sh', check)).toEqual([]);
});

it('links lead to files and headings that exist', () => {
  const anchors = (page: string) =>
    [...readFileSync(page, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return existsSync(target) && (!anchor || anchors(target).includes(anchor)) ? [] : [`${page}: ${link}`];
    }),
  );
  expect(broken).toEqual([]);
});

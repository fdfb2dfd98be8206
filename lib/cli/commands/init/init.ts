import { existsSync, lstatSync, mkdirSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { UsageError } from '../../../common/errors.js';
import { definitionFilesIn } from '../../../pipeline/load/load.js';
import { shellWord } from '../../../common/shell-word.js';
import { print, printable, say } from '../../output/terminal.js';
import { missingPackages, newManifest, projectAround, type Project } from './project.js';
import { nameFor, templateFiles, type Language } from './template.js';

export interface InitOptions {
  language: Language;
}

/** The pipeline works with the user's own version of these files. Each has a note to print if the file is kept. */
const DISPENSABLE = new Map([
  ['.gitignore', 'Kept your .gitignore; add .lakeline/ and cdk.out/ to it.'],
  ['tsconfig.json', 'Kept your tsconfig.json; its moduleResolution must be NodeNext or Bundler.'],
]);

/** Writes a new pipeline, or nothing at all if a file of the user's is in the way. */
export function init(path: string, { language }: InitOptions): number {
  if (path === '') throw new UsageError('give the name of a folder, or . for this one');
  const folder = realFolder(resolve(path));
  const name = nameFor(resolve(path));
  const project = projectAround(folder);
  const files = templateFiles(language, name);
  if (!project) files.set('package.json', newManifest(folder, name, language));

  const kept = [...DISPENSABLE].filter(([file]) => files.has(file) && isTaken(join(folder, file)));
  for (const [file] of kept) files.delete(file);
  checkRoom(path, folder, [...files.keys()]);
  const steps = nextSteps(folder, project, language);

  for (const [file, text] of files) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), text, { flag: 'wx' });
  }
  print(`Wrote the pipeline ${name} in ${printable(path)}:\n${indented([...files.keys()])}`);
  for (const [, note] of kept) print(note);
  if (/[#?%]/.test(project?.folder ?? folder))
    say('warning: jiti, which runs the CDK app, fails in a path with #, ? or %; rename the folder before you deploy');
  print(`\nNext:\n${indented(steps)}`);
  return 0;
}

/** Follows links as far as the path exists, as npm does before it reads a relative dependency. */
function realFolder(path: string): string {
  if (!isTaken(path)) return join(realFolder(dirname(path)), basename(path));
  if (!isFolder(path)) throw new UsageError(`${path} is not a folder; choose another name`);
  return realpathSync(path);
}

function checkRoom(path: string, folder: string, files: string[]): void {
  if (!existsSync(folder)) return;
  const obstacle = (file: string): string[] => {
    const parts = file.split('/');
    const above = parts.slice(1).map((_, depth) => parts.slice(0, depth + 1).join('/'));
    const blocked = above.find((part) => isTaken(join(folder, part)) && !isFolder(join(folder, part)));
    return blocked ? [blocked] : isTaken(join(folder, file)) ? [file] : [];
  };
  // Any SQL file would become part of the new pipeline.
  const inTheWay = [...new Set([...definitionFilesIn(folder), ...files.flatMap(obstacle)])];
  if (inTheWay.length === 0) return;
  const listed = inTheWay.slice(0, 5).join(', ') + (inTheWay.length > 5 ? ', …' : '');
  throw new UsageError(
    `${path} already holds ${listed}, so nothing was written; give a new folder, such as ${join(path, 'pipeline')}`,
  );
}

function nextSteps(folder: string, project: Project | undefined, language: Language): string[] {
  const way = relative(process.cwd(), folder).replace(/^-/, './-');
  const missing = project && missingPackages(project, language).map(shellWord);
  return [
    ...(way ? [`cd ${shellWord(way)}`] : []),
    ...(!missing ? ['npm install'] : missing.length > 0 ? [`npm install --save-dev ${missing.join(' ')}`] : []),
    'npx lakeline run .',
    'npx lakeline query . "SELECT * FROM gold_customers"',
    'npx lakeline test .',
    'npx cdk synth --quiet',
  ];
}

/** A link that leads nowhere also takes up its path. */
function isTaken(path: string): boolean {
  return isFolder(dirname(path)) && lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}

function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

function indented(lines: string[]): string {
  return lines.map((line) => `  ${printable(line)}`).join('\n');
}

// A Databricks bundle is a databricks.yml, the files that it includes, and the variables of one of its targets.
import picomatch from 'picomatch';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, posix, relative, sep } from 'node:path';
import type * as Yaml from 'yaml';
import { messageOf, UserError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import { readText } from '../load/code-files.js';
import { findFiles } from '../load/find-files.js';
import { isObject, type Json } from './databricks.js';

export interface BundledPipeline {
  key: string;
  /** This file declares the pipeline, and its relative paths start at the file's folder. */
  file: string;
  settings: Json;
}

const ROOT_FILES = ['databricks.yml', 'databricks.yaml'];
/** Apache Spark keeps the settings of one pipeline in such a file. */
const SPARK_FILES = ['spark-pipeline.yml', 'spark-pipeline.yaml'];

function firstIn(folder: string, names: string[]): string | undefined {
  return names.map((name) => join(folder, name)).find((file) => existsSync(file));
}

/** The search ends at the top of a repository. */
function rootFile(folder: string): string | undefined {
  const isTop = existsSync(join(folder, '.git')) || dirname(folder) === folder;
  return firstIn(folder, [...ROOT_FILES, ...SPARK_FILES]) ?? (isTop ? undefined : rootFile(dirname(folder)));
}

function readYaml(file: string, folder: string): Json {
  try {
    // Few pipelines need the parser, and loading is synchronous. Every value stays text, so 1.10 keeps its zero.
    const { parse } = createRequire(import.meta.url)('yaml') as typeof Yaml;
    const content: unknown = parse(readText(file), {
      schema: 'failsafe',
      merge: true,
      uniqueKeys: false,
      logLevel: 'error',
    });
    return isObject(content) ? content : {};
  } catch (error) {
    throw new UserError(
      `${relative(folder, file).split(sep).join('/')} is not valid YAML: ${messageOf(error).split('\n')[0]}`,
    );
  }
}

function objectAt(value: unknown, ...path: string[]): Json {
  const found = path.reduce((inner, key) => (isObject(inner) ? inner[key] : undefined), value);
  return isObject(found) ? found : {};
}

function merged(base: unknown, over: unknown): unknown {
  if (!isObject(base) || !isObject(over)) return over ?? base;
  return Object.fromEntries(Object.keys({ ...base, ...over }).map((key) => [key, merged(base[key], over[key])]));
}

/** Returns the YAML files that may hold the settings of the pipeline in a folder. */
export function bundleFiles(folder: string): string[] {
  const root = rootFile(folder);
  const home = root ? dirname(root) : folder;
  if (root && !ROOT_FILES.some((name) => root.endsWith(name))) return [root];
  const globs = root
    ? [readYaml(root, folder).include].flat().flatMap((glob) => (typeof glob === 'string' ? posix.normalize(glob) : []))
    : ['**'];
  const included = (globs.length > 0 ? findFiles(home, /\.ya?ml$/) : [])
    .filter((path) => picomatch.isMatch(path, globs))
    .map((path) => join(home, path))
    .filter((file) => file !== root && (root !== undefined || /^\s+pipelines:/m.test(readText(file))));
  return [...(root ? [root] : []), ...included];
}

/** Returns the pipelines of the bundle around a folder, as a target sets them. What has no value stays as `${…}`. */
export function bundledPipelines(folder: string, targetName: string | undefined): BundledPipeline[] {
  const files = bundleFiles(folder).map((file) => ({ file, content: readYaml(file, folder) }));
  const [first] = files;
  if (!first) return [];
  if (SPARK_FILES.some((name) => first.file.endsWith(name))) {
    const { database, ...settings } = first.content;
    return [{ key: String(settings.name), file: first.file, settings: { schema: database, ...settings } }];
  }
  const whole = files.reduce<unknown>((all, { content }) => merged(all, content), {}) as Json;
  const targets = objectAt(whole, 'targets');
  const names = Object.keys(targets);
  if (targetName !== undefined && !names.includes(targetName))
    throw new UserError(`the bundle has no target "${targetName}"${suggest(targetName, names)}`);
  const name = targetName ?? names.find((each) => objectAt(targets, each).default === 'true') ?? names[0];
  const target = objectAt(targets, name ?? '');
  const variables = Object.entries(objectAt(merged(objectAt(whole, 'variables'), target.variables))).map(
    ([key, value]) => [key, process.env[`BUNDLE_VAR_${key}`] ?? (isObject(value) ? value.default : value)] as const,
  );
  const home = rootFile(folder) ? dirname(first.file) : folder;
  const values = {
    var: Object.fromEntries(variables),
    bundle: { ...objectAt(whole, 'bundle'), target: name, environment: name },
    workspace: { file_path: home.split(sep).join('/') },
    resources: merged(whole.resources, target.resources),
  };
  return Object.entries(objectAt(values, 'resources', 'pipelines')).map(([key, settings]) => ({
    key,
    file: (files.find(({ content }) => key in objectAt(content, 'resources', 'pipelines')) ?? first).file,
    settings: objectAt(filled(settings, values)),
  }));
}

/** A variable may name another, but not in a circle. */
const DEEPEST_REFERENCE = 10;

function filled(value: unknown, values: Json, depth = 0): unknown {
  if (Array.isArray(value)) return value.map((item) => filled(item, values, depth));
  if (isObject(value))
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, filled(item, values, depth)]));
  if (typeof value !== 'string' || depth > DEEPEST_REFERENCE) return value;
  const valueOf = (path: string): unknown => {
    const keys = path.split('.');
    return filled(objectAt(values, ...keys.slice(0, -1))[keys.at(-1)!], values, depth + 1);
  };
  const whole = /^\$\{([\w.-]+)\}$/.exec(value)?.[1];
  if (whole) return valueOf(whole) ?? value;
  return value.replace(/\$\{([\w.-]+)\}/g, (reference, path: string) => {
    const found = valueOf(path);
    return typeof found === 'string' ? found : reference;
  });
}

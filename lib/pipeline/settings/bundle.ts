import picomatch from 'picomatch';
import { dirname, relative, resolve, sep } from 'node:path';
import { checkedOptions } from '../../common/checked-options.js';
import { UserError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import { PIPELINE_OPTIONS, type BundleChoice, type Settings } from '../api/option-schemas.js';
import type { CodeFile } from '../load/code-files.js';
import type { Problems } from '../problems.js';
import { bundledPipelines, type BundledPipeline } from './bundle-files.js';
import { asGlob, isObject, libraryPath, withoutEnding, type Json } from './databricks.js';

export interface Bundle {
  settings: Settings;
  roots: string[];
}

type Candidate = BundledPipeline & { paths: string[] };

/** Returns the settings that a bundle gives the pipeline whose files lie in a folder, if it has such a pipeline. */
export function readBundle(
  folder: string,
  files: CodeFile[],
  choice: BundleChoice | undefined,
  problems: Problems,
): Bundle | undefined {
  const { pipeline: wanted, target } = typeof choice === 'object' ? choice : {};
  const fromFolder = (path: string): string => relative(folder, path).split(sep).join('/');
  const read = (): Bundle | undefined => {
    const all = bundledPipelines(folder, target).map((each) => ({ ...each, paths: pathsOf(each, files, fromFolder) }));
    const keys = all.map(({ key }) => key);
    if (wanted !== undefined && !keys.includes(wanted))
      throw new UserError(`the bundle has no pipeline "${wanted}"${suggest(wanted, keys)}`);
    const chosen = all.filter(({ key, paths }) => (wanted === undefined ? paths.length > 0 : key === wanted));
    if (chosen.length === 0 && choice)
      throw new UserError('"bundle" is set, but no databricks.yml here or above has a pipeline of these files');
    if (chosen.length === 0) return undefined;
    const warn = (message: string): void => problems.warn({ file: fromFolder(chosen[0]!.file), line: 1 }, message);
    if (chosen.length > 1)
      warn(
        `the pipelines ${chosen.map(({ key }) => key).join(', ')} are read as one, without the settings in which they differ; to choose, put "bundle": { "pipeline": "${chosen[0]!.key}" } in pipeline.json`,
      );
    return {
      settings: checkedOptions(PIPELINE_OPTIONS, settingsOf(chosen, warn)),
      roots: chosen.flatMap(({ file, settings: { root_path: root } }) =>
        typeof root === 'string' ? [resolve(dirname(file), root)] : [],
      ),
    };
  };
  try {
    return read();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const place = { file: 'pipeline.json', line: 1 };
    if (choice) problems.error(place, error.message);
    else problems.warn(place, `the bundle is passed over: ${error.message}`);
    return undefined;
  }
}

/** Returns the files that a pipeline's libraries stand for. */
function pathsOf(
  { file, settings }: BundledPipeline,
  files: CodeFile[],
  fromFolder: (path: string) => string,
): string[] {
  const libraries = [settings.libraries ?? []]
    .flat()
    .map((each) => fromFolder(resolve(dirname(file), libraryPath(each))));
  const matches = (path: string): boolean =>
    libraries.some((glob) => /^(\.\.\/)+\*\*$/.test(glob) || picomatch.isMatch(path, [glob || '**', `${glob}/**`]));
  return files.flatMap(({ path, belongs }) =>
    libraries.includes(path) || libraries.includes(withoutEnding(path)) || (belongs && matches(path)) ? path : [],
  );
}

/** The name is left to the folder, since a bundle's is made for display and may change with its target. */
function settingsOf(pipelines: Candidate[], warn: (message: string) => void): Json {
  const agreed = (all: Json[]): Json => {
    const entries = all
      .flatMap((each) => Object.entries(each))
      .filter(([, value]) => value !== undefined && value !== null);
    const unknown = entries.filter(([, value]) => typeof value === 'string' && /\$\{[\w.-]+\}/.test(value));
    if (unknown.length > 0)
      warn(
        `the bundle gives no value here for ${unknown.map(([key]) => key).join(', ')}; set what is needed in pipeline.json`,
      );
    const known = entries.filter((entry) => !unknown.includes(entry));
    return Object.fromEntries(
      known.filter(([key, value]) => known.every((other) => other[0] !== key || other[1] === value)),
    );
  };
  const all = pipelines.map(({ settings }) => settings);
  return {
    ...agreed(all.map(({ catalog, schema, target }) => ({ catalog, schema: schema ?? target }))),
    configuration: agreed(all.map(({ configuration }) => (isObject(configuration) ? configuration : {}))),
    libraries: pipelines.flatMap(({ paths }) => paths.map(asGlob)),
  };
}

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { checkedOptions } from '../../common/checked-options.js';
import { messageOf, UserError } from '../../common/errors.js';
import { FOLDER_OPTIONS, type Settings } from '../api/option-schemas.js';
import { DefinitionError, type Problems } from '../problems.js';
import { readBundle } from '../settings/bundle.js';
import { asGlob, fromDatabricksSettings } from '../settings/databricks.js';
import { declaresDatasets } from '../sql-file/statements.js';
import { readText, type CodeFile } from './code-files.js';

export interface FolderSettings {
  settings: Settings;
  /** A bundle's modules are imported from these folders. */
  roots: string[];
  /** A bundle was read only because there is Python. */
  impliesBundle: boolean;
}

/** Reads pipeline.json and, if that asks for it or `hasPython`, the pipeline's settings in a bundle. The first wins. */
export function readSettings(
  folder: string,
  files: CodeFile[],
  hasPython: boolean,
  problems: Problems,
): FolderSettings {
  const { bundle: choice, ...own } = readJson(folder, files, problems);
  const bundle = (choice ?? hasPython) ? readBundle(folder, files, choice, problems) : undefined;
  if (!bundle) return { settings: own, roots: [], impliesBundle: false };
  const given = Object.entries(own).filter(([, value]) => value !== undefined);
  const configuration = { ...bundle.settings.configuration, ...own.configuration };
  // Unless the bundle was asked for, it takes no SQL away from a folder that ran without it.
  const kept = files.filter(({ path, text }) => choice === undefined && /\.sql$/i.test(path) && declaresDatasets(text));
  const libraries = [...bundle.settings.libraries!, ...kept.map(({ path }) => asGlob(path))];
  return {
    settings: { ...bundle.settings, libraries, ...Object.fromEntries(given), configuration },
    roots: bundle.roots,
    impliesBundle: choice === undefined,
  };
}

function readJson(folder: string, files: CodeFile[], problems: Problems): ReturnType<typeof FOLDER_OPTIONS.parse> {
  const file = join(folder, 'pipeline.json');
  const text = existsSync(file) ? readText(file) : '{}';
  try {
    const { settings, notices } = fromDatabricksSettings(JSON.parse(text), files);
    for (const notice of notices) problems.warn({ file: 'pipeline.json', line: 1 }, notice);
    return checkedOptions(FOLDER_OPTIONS, settings);
  } catch (error) {
    if (!(error instanceof UserError || error instanceof SyntaxError)) throw error;
    const key = /option "([^".]+)/.exec(error.message)?.[1];
    const offset = key ? text.indexOf(`"${key}"`) : Number(/position (\d+)/.exec(error.message)?.[1] ?? 0);
    const line = text.slice(0, Math.max(offset, 0)).split('\n').length;
    throw new DefinitionError([
      { severity: 'error', location: { file: 'pipeline.json', line }, message: messageOf(error) },
    ]);
  }
}

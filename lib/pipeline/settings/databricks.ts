import { posix } from 'node:path';
import type { CodeFile } from '../load/code-files.js';
import { declaresDatasets } from '../sql-file/statements.js';

/** These settings of a Databricks pipeline are about its machines, its workspace and its schedule. */
const WITHOUT_MEANING =
  `id pipeline_id pipeline_type clusters edition channel photon serverless development continuous trigger storage root_path
  notifications tags event_log environment budget_policy_id usage_policy_id run_as deployment permissions filters restart_window
  allow_duplicate_names data_sampling`.split(/\s+/);

export type Json = Record<string, unknown>;

export const isObject = (value: unknown): value is Json =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export interface OwnSettings {
  settings: unknown;
  notices: string[];
}

/** Rewords the settings JSON of a Databricks pipeline as Lakeline's. Lakeline's own settings pass through. */
export function fromDatabricksSettings(json: unknown, files: CodeFile[]): OwnSettings {
  if (!isObject(json)) return { settings: json, notices: [] };
  const ignored = Object.keys(json).filter((key) => WITHOUT_MEANING.includes(key));
  const notices =
    ignored.length > 0 ? [`these settings have no meaning here, and are ignored: ${ignored.join(', ')}`] : [];
  const { target, ...settings } = Object.fromEntries(Object.entries(json).filter(([key]) => !ignored.includes(key)));
  if (target !== undefined) settings.schema ??= target;
  if (Array.isArray(settings.libraries) && settings.libraries.some(isObject)) {
    const paths = settings.libraries.map(libraryPath);
    const found = paths.map((path) => filesAt(path, files));
    const missing = paths.filter((_, index) => found[index]!.length === 0);
    const isNoneHere = missing.length === paths.length;
    if (missing.length > 0)
      notices.push(
        `no SQL file here matches the libraries ${missing.join(', ')}${isNoneHere ? ', so every one is read' : ''}`,
      );
    // Settings that name no SQL file here have always meant every one, so that still holds for those of a pipeline.
    const sql = files.filter(({ path }) => isSql(path));
    const implied = found.flat().some(({ path }) => isSql(path))
      ? []
      : sql.filter(({ text }) => declaresDatasets(text));
    settings.libraries = isNoneHere ? undefined : [...found.flat(), ...implied].map(({ path }) => asGlob(path));
  }
  return { settings, notices };
}

/** Reads `{ "notebook": { "path": … } }`, `{ "file": { "path": … } }` or `{ "glob": { "include": … } }`. */
export function libraryPath(library: unknown): string {
  const inner = isObject(library) ? Object.values(library)[0] : library;
  const path = isObject(inner) ? (inner.path ?? inner.include) : inner;
  return typeof path === 'string' ? path : JSON.stringify(library);
}

export function asGlob(path: string): string {
  return path.replace(/[()[\]{}*?!+@|]/g, '\\$&');
}

function isSql(path: string): boolean {
  return /\.sql$/i.test(path);
}

/** A notebook's path in a workspace has no ending. */
export function withoutEnding(path: string): string {
  return path.replace(/\.(sql|py|ipynb)$/i, '');
}

/** A library's path is a workspace path, of which only the end exists here. The longest end that matches counts. */
function filesAt(path: string, files: CodeFile[]): CodeFile[] {
  const isFolder = path.endsWith('*');
  const parts = withoutEnding(posix.normalize(path).replace(/\/?\*+$/, '')).split('/');
  const matches = parts.map((_, from) => {
    const end = `/${parts.slice(from).join('/')}`;
    return files.filter((file) =>
      isFolder ? file.belongs && `/${file.path}`.includes(`${end}/`) : `/${withoutEnding(file.path)}`.endsWith(end),
    );
  });
  const found = matches.find((each) => each.length > 0) ?? [];
  // One notebook may have been exported in several forms.
  return isFolder || !found.some((file) => isSql(file.path)) ? found : found.filter((file) => isSql(file.path));
}

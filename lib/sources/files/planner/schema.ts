import { UserError } from '../../../common/errors.js';
import type { StoredFile } from '../../../ports/object-store.js';
import type { TaskRunner } from '../../../ports/task-runner.js';
import {
  BOOLEAN,
  isNested,
  mapScalars,
  sameColumns,
  typeName,
  VARCHAR,
  type Field,
  type SqlType,
} from '../../../sql/types.js';
import { merged, widerScalar } from '../../../sql/widening.js';
import type { FileSchema } from '../../../state/format/sources.js';
import type { ReadableField } from '../../interface/planner.js';
import { guessedFields, mergeFields } from '../../values/inference.js';
import { formatNotices } from '../definition/format-notices.js';
import { FILE_FORMATS, type FileFormat, type FileSource } from '../definition/source.js';
import { guessFolderColumns } from '../folder-columns.js';
import type { LogSurvey, SeenMark } from '../formats/debezium/log-marks.js';
import { formatByEnding, FORMATS } from '../formats/index.js';
import { excessOf, takesNewColumns } from '../formats/width.js';
import { METADATA_FIELD } from '../metadata.js';
import { INGEST_QUEUE, shares, type FilePart, type IngestTask } from '../tasks.js';
import { withHints } from './hints.js';

/** Marks a staged row that could not be parsed or, with no rescue column, did not fit. */
export const MALFORMED_FIELD: Field = { name: '__malformed', type: BOOLEAN };

export interface SchemaChoice {
  schema: FileSchema;
  /** No record has been seen to infer from, so the schema is not one to keep. */
  provisional: boolean;
  warnings: string[];
  /** Files of change events span these places in their database's log. */
  logMarks: SeenMark[];
}

/** Holds what one task found in its share of the files. */
type Survey = LogSurvey & { files: FilePart[] };

/** Returns the columns that `*` stands for in a read of the source. */
export function visibleColumns(
  { rescuedDataColumn }: FileSource,
  { format, columns }: Pick<FileSchema, 'format' | 'columns'>,
): Field[] {
  return [
    ...columns,
    ...(FORMATS[format].extraColumns?.columns ?? []),
    ...(rescuedDataColumn ? [{ name: rescuedDataColumn, type: VARCHAR }] : []),
  ];
}

/** Returns all that a query can name: the visible columns, and `_metadata`, which `*` leaves out. */
export function readableColumns(source: FileSource, schema: FileSchema): ReadableField[] {
  return [...visibleColumns(source, schema), { ...METADATA_FIELD, hidden: true }];
}

/** Returns the schema to read `files` by. `stored` is the schema of earlier batches. */
export async function schemaFor(
  source: FileSource,
  files: StoredFile[],
  stored: FileSchema | undefined,
  runTasks: TaskRunner,
): Promise<SchemaChoice> {
  if (files.length === 0 && !stored && !source.schema) {
    throw new UserError(
      `there are no files in ${source.path} to infer columns from; check the path, add a file, or declare a schema`,
    );
  }
  const format = source.format ?? stored?.format ?? detectedFormat(source, files);
  const folders = guessFolderColumns(
    files.map(({ path }) => path),
    source,
  );
  const folderColumns = source.partitionColumns ?? stored?.folderColumns ?? folders.fields.map(({ name }) => name);
  const warnings =
    folders.conflicting && !stored
      ? [
          `the key=value folders in ${source.path} differ between files, so they give no columns; name them with partitionColumns`,
        ]
      : [];
  if (!source.format && files.length > 0) warnings.push(...formatNotices(source, format));
  const fromFolders = guessedFields(
    folders.fields.filter(({ name }) => folderColumns.includes(name)),
    false,
  );
  const { extraColumns, sortsColumns = false, logColumns = [], joinFields } = FORMATS[format];
  const hasLog = logColumns.length > 0;
  const completed = (columns: Field[]): Field[] => {
    const fromStored = stored?.columns.filter(({ name }) => folderColumns.includes(name)) ?? [];
    const fromEvents = source.schema ? logColumns : [];
    const all = withHints([...columns, ...fromStored, ...fromFolders, ...fromEvents], source.schemaHints);
    const seen = new Set([source.rescuedDataColumn]);
    return all.filter(({ name }) => !seen.has(name) && seen.add(name));
  };

  const earlier = source.schema ?? stored?.columns;
  const known = earlier && completed(earlier);
  const choice = (columns: Field[], provisional: boolean, surveys: Survey[] = []): SchemaChoice => ({
    schema: { format, columns, folderColumns },
    provisional,
    warnings,
    logMarks: surveys.flatMap(({ logMarks = [] }) => logMarks),
  });
  if (known && (files.length === 0 || !(takesNewColumns(source) || hasLog)))
    return choice(known, !stored && files.length === 0);

  const widens = source.schemaEvolutionMode === 'addNewColumnsWithTypeWidening';
  const names = (known ?? withHints([], source.schemaHints)).map(({ name }) => name);
  const hinted = new Set(source.schemaHints.flatMap(({ path }) => (path.length === 1 ? path : [])));
  const fixed = (known ?? [])
    .filter(({ name, type }) => hinted.has(name) || !(widens || isNested(type)))
    .map(({ name }) => name);
  const task = {
    source: { ...source, format },
    known: names.filter((name) => !folderColumns.includes(name)),
    settled: [...fixed, ...folderColumns, ...(extraColumns ? [extraColumns.madeFrom] : [])],
  };
  const survey = async (parts: FilePart[][]): Promise<Survey[]> => {
    const results = await runTasks(
      INGEST_QUEUE,
      parts.map((share): IngestTask => ({ ...task, kind: 'survey', files: share })),
    );
    warnings.push(...results.flatMap((result) => result.warnings));
    return results.map((result, index) => ({ ...result.survey!, files: parts[index]! }));
  };
  // The first part of a split file is a large enough sample, but a log may start again in any part.
  const parts = (await shares({ ...task, files }, true, runTasks)).filter(([file]) => hasLog || !file!.range?.start);
  const surveys = await survey(parts);
  if (known && !takesNewColumns(source)) return choice(known, false, surveys);

  const columnsAfter = (some: Survey[]): Field[] => {
    const guesses =
      joinFields?.(some, known ?? withHints([], source.schemaHints), source) ??
      mergeFields(some.map(({ fields }) => fields));
    const inferred = guessedFields(guesses, sortsColumns);
    return (known ? evolved(known, inferred, widens) : inferred).map(withoutUnknown);
  };
  const columns = columnsAfter(surveys);
  const changed = known ? columns.filter((column, index) => !sameColumns([column], known.slice(index, index + 1))) : [];
  const excessIn = (all: Field[]): string | undefined =>
    excessOf(all.filter(({ name }) => !logColumns.some((added) => added.name === name)));
  if ((!known || changed.length > 0) && excessIn(columns)) {
    const { path, excess } = await firstTooWide(surveys, survey, (some) => excessIn(columnsAfter(some)));
    throw new UserError(`with ${path}, the files in ${source.path} have ${excess}`);
  }
  if (changed.length > 0 && source.schemaEvolutionMode === 'failOnNewColumns') {
    const listed = changed.map(({ name, type }) => `${name} ${typeName(type)}`).join(', ');
    throw new UserError(
      `new files in ${source.path} have new columns or fields, ${listed}; add them to ${source.schema ? 'the schema' : 'schemaHints'}, or change schemaEvolutionMode`,
    );
  }
  const all = completed(columns);
  if (visibleColumns(source, { format, columns: all }).length === 0)
    throw new UserError(
      `there are no records in ${source.path} to infer columns from; check the format, or declare a schema`,
    );
  return choice(all, !known && !surveys.some(({ hasRows }) => hasRows), surveys);
}

/** Finds the file that takes a source past a limit. Only the share that holds it is looked at again, file by file. */
async function firstTooWide(
  surveys: Survey[],
  survey: (parts: FilePart[][]) => Promise<Survey[]>,
  excessAfter: (some: Survey[]) => string | undefined,
): Promise<{ path: string; excess: string }> {
  const upToExcess = (all: Survey[]): Survey[] => {
    let [low, high] = [1, all.length];
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      [low, high] = excessAfter(all.slice(0, middle)) ? [low, middle] : [middle + 1, high];
    }
    return all.slice(0, high);
  };
  const byShare = upToExcess(surveys);
  const { files } = byShare.at(-1)!;
  const byFile =
    files.length > 1 ? upToExcess([...byShare.slice(0, -1), ...(await survey(files.map((file) => [file])))]) : byShare;
  return { path: byFile.at(-1)!.files[0]!.path, excess: excessAfter(byFile) ?? excessAfter(byShare)! };
}

function detectedFormat({ path }: FileSource, files: StoredFile[]): FileFormat {
  const formats = new Set(files.map((file) => formatByEnding(file.path) ?? ('unknown' as const)));
  // As CSV, each file has a separator of its own.
  if (formats.has('csv')) formats.delete('tsv');
  const [format = 'csv', ...others] = formats;
  if (format !== 'unknown' && others.length === 0) return format;
  throw new UserError(
    `the names of the files in ${path} do not show one format; give the option format, one of ${FILE_FORMATS.join(', ')}`,
  );
}

/** Known columns keep their types, but for new fields and, if the source says so, widening. What then clashes is rescued. */
function evolved(known: Field[], inferred: Field[], widens: boolean): Field[] {
  const scalar = (stored: SqlType, incoming: SqlType): SqlType =>
    (widens && !isNested(stored) && !isNested(incoming) && widerScalar(stored, incoming)) || stored;
  const fresh = new Map(inferred.map((column) => [column.name, column]));
  const kept = known.map(({ name, type }) => {
    const incoming = fresh.get(name)?.type;
    fresh.delete(name);
    return { name, type: (incoming && merged(type, incoming, scalar)) ?? type };
  });
  return [...kept, ...fresh.values()];
}

/** Where no file has given a type yet, text can take the values of any later one. */
function withoutUnknown({ name, type }: Field): Field {
  return { name, type: mapScalars(type, (scalar) => (scalar.kind === 'unknown' ? VARCHAR : scalar)) };
}

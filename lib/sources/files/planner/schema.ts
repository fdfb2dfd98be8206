import { UserError } from '../../../common/errors.js';
import type { StoredFile } from '../../../ports/object-store.js';
import type { TaskRunner } from '../../../ports/task-runner.js';
import { MOST_COLUMNS } from '../../../sql/storage.js';
import { BOOLEAN, isNested, sameColumns, typeName, VARCHAR, type Field, type SqlType } from '../../../sql/types.js';
import { merged, widerScalar } from '../../../sql/widening.js';
import type { FileSchema } from '../../../state/format/sources.js';
import type { ReadableField } from '../../interface/planner.js';
import { guessedFields, mergeFields } from '../../values/inference.js';
import { FILE_FORMATS, type FileFormat, type FileSource } from '../definition/source.js';
import { guessFolderColumns } from '../folder-columns.js';
import { formatByEnding, FORMATS } from '../formats/index.js';
import { METADATA_FIELD } from '../metadata.js';
import { INGEST_QUEUE, shares, type IngestTask } from '../tasks.js';
import { withHints } from './hints.js';

/** Marks a staged row that could not be parsed or, with no rescue column, did not fit. */
export const MALFORMED_FIELD: Field = { name: '__malformed', type: BOOLEAN };

export interface SchemaChoice {
  schema: FileSchema;
  /** No record has been seen to infer from, so the schema is not one to keep. */
  provisional: boolean;
  warnings: string[];
}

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
  const fromFolders = guessedFields(
    folders.fields.filter(({ name }) => folderColumns.includes(name)),
    false,
  );
  const completed = (columns: Field[]): Field[] => {
    const fromStored = stored?.columns.filter(({ name }) => folderColumns.includes(name)) ?? [];
    const all = withHints([...columns, ...fromStored, ...fromFolders], source.schemaHints);
    return all.filter(
      ({ name }, index) =>
        name !== source.rescuedDataColumn && all.findIndex((column) => column.name === name) === index,
    );
  };

  const earlier = source.schema ?? stored?.columns;
  const known = earlier && completed(earlier);
  const choice = (columns: Field[], provisional = false): SchemaChoice => ({
    schema: { format, columns, folderColumns },
    provisional,
    warnings,
  });
  if (known && (files.length === 0 || ['none', 'rescue'].includes(source.schemaEvolutionMode)))
    return choice(known, !stored && files.length === 0);

  const widens = source.schemaEvolutionMode === 'addNewColumnsWithTypeWidening';
  const names = (known ?? withHints([], source.schemaHints)).map(({ name }) => name);
  const hinted = source.schemaHints.flatMap(({ path }) => (path.length === 1 ? path : []));
  const fixed = (known ?? [])
    .filter(({ name, type }) => hinted.includes(name) || !(widens || isNested(type)))
    .map(({ name }) => name);
  const { extraColumns, sortsColumns = false } = FORMATS[format];
  const task = {
    source: { ...source, format },
    known: names.filter((name) => !folderColumns.includes(name)),
    settled: [...fixed, ...folderColumns, ...(extraColumns ? [extraColumns.madeFrom] : [])],
  };
  const results = await runTasks(
    INGEST_QUEUE,
    (await shares({ ...task, files }, true, runTasks))
      // The first part of a split file is a large enough sample.
      .filter(([file]) => !file!.range?.start)
      .map((share): IngestTask => ({ ...task, kind: 'survey', files: share })),
  );
  warnings.push(...results.flatMap((result) => result.warnings));
  const inferred = guessedFields(mergeFields(results.map(({ survey }) => survey!.fields)), sortsColumns);
  const columns = known ? evolved(known, inferred, source) : inferred;
  if (columns.length > MOST_COLUMNS)
    throw new UserError(
      `the files in ${source.path} have ${columns.length} columns, and the limit is ${MOST_COLUMNS}; declare a schema, with a MAP for keys that vary`,
    );
  if (known && !sameColumns(known, columns)) {
    const changed = columns
      .filter((column, index) => !sameColumns([column], known.slice(index, index + 1)))
      .map(({ name, type }) => `${name} ${typeName(type)}`);
    if (source.schemaEvolutionMode === 'failOnNewColumns') {
      throw new UserError(
        `new files in ${source.path} have new columns or fields, ${changed.join(', ')}; add them to ${source.schema ? 'the schema' : 'schemaHints'}, or change schemaEvolutionMode`,
      );
    }
  }
  const hasRows = results.some(({ survey }) => survey!.hasRows);
  const all = completed(columns);
  if (visibleColumns(source, { format, columns: all }).length === 0)
    throw new UserError(
      `there are no records in ${source.path} to infer columns from; check the format, or declare a schema`,
    );
  return choice(all, !known && !hasRows);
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
function evolved(known: Field[], inferred: Field[], source: FileSource): Field[] {
  const widens = source.schemaEvolutionMode === 'addNewColumnsWithTypeWidening';
  const scalar = (stored: SqlType, incoming: SqlType): SqlType =>
    (widens && !isNested(stored) && !isNested(incoming) && widerScalar(stored, incoming)) || stored;
  const row = merged({ kind: 'row', fields: known }, { kind: 'row', fields: inferred }, scalar);
  return row?.kind === 'row' ? row.fields : known;
}

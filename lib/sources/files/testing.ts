import type { Graph } from '../../pipeline/graph.js';
import { VARCHAR } from '../../sql/types.js';
import type { FileSchema } from '../../state/format/sources.js';
import type { SourceTesting } from '../interface/testing.js';
import { EMPTY_INPUT_ADVICE, exactOutline, unknownTable } from '../testing.js';
import type { FileRead, FileSource } from './definition/source.js';
import { listFiles } from './discovery.js';
import { FORMATS } from './formats/index.js';
import { withHints } from './planner/hints.js';
import { readableColumns, visibleColumns } from './planner/schema.js';

export const fileTesting: SourceTesting<FileRead> = {
  inTest: (input) => ({ ...input, source: { ...input.source, includeExistingFiles: true } }),
  givenName: ({ source, standsFor }, graph) => standsFor?.name ?? pathName(source.path, graph),
  withRows: ({ standsFor, stream, watermark }, source) => ({ kind: 'files', source, standsFor, stream, watermark }),
  declaredColumns: ({ source }) => source.schema && readableColumns(source, declaredSchema(source)),

  outline({ source }) {
    const allText = !source.inferColumnTypes && source.format && FORMATS[source.format].isText;
    return {
      ...exactOutline(visibleColumns(source, declaredSchema(source))),
      open: !source.schema,
      others: allText ? VARCHAR : undefined,
    };
  },

  async lack({ source, standsFor }, reader, sources) {
    if (source.schema?.length === 0)
      return `what was given for ${standsFor?.name ?? reader} shows no columns; give it rows, ${EMPTY_INPUT_ADVICE}`;
    if (source.schema || (await listFiles(source, sources)).length > 0) return undefined;
    return standsFor
      ? unknownTable(reader, standsFor.name)
      : `${reader} reads ${source.path}, whose columns are unknown; give a file there, or give ${reader} rows, ${EMPTY_INPUT_ADVICE}`;
  },
};

/** A folder may have the name of a table, and `./` then tells the two apart. */
export function pathName(path: string, { datasets }: Graph): string {
  return datasets.some(({ name, quarantine }) => path === name || path === quarantine) ? `./${path}` : path;
}

function declaredSchema(source: FileSource): FileSchema {
  const hints = source.schemaHints.filter(({ path }) => path.length === 1);
  return { format: source.format ?? 'json', columns: source.schema ?? withHints([], hints), folderColumns: [] };
}

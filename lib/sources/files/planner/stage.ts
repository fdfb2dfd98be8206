import { WORK_FOLDERS } from '../../../aws/contract/deployment.js';
import type { StoredFile } from '../../../ports/object-store.js';
import type { Replacement } from '../../../sql/rewrite.js';
import type { Field } from '../../../sql/types.js';
import { stagedFields, unstaged } from '../../staging.js';
import type { FileSource } from '../definition/source.js';
import { METADATA_FIELD, type MetadataUse } from '../metadata.js';
import { shares, type FileSchema, type IngestRunner, type ParseTask } from '../tasks.js';
import { MALFORMED_FIELD, visibleColumns } from './schema.js';

/** Files to be parsed into a helper table for one batch. */
export interface FileStage {
  helper: string;
  source: FileSource;
  files: StoredFile[];
  schema: FileSchema;
  metadata: MetadataUse;
}

export function stageFolder({ helper }: Pick<FileStage, 'helper'>): string {
  return `${WORK_FOLDERS.staging}/${helper}`;
}

export async function parseTasks(stage: FileStage, ingest: IngestRunner): Promise<ParseTask[]> {
  const { format, columns, folderColumns } = stage.schema;
  const [source, metadata] = [{ ...stage.source, format }, stage.metadata];
  return (await shares({ source, files: stage.files }, metadata !== 'row', ingest)).map((files, index) => ({
    kind: 'parse',
    source,
    files,
    columns,
    folderColumns,
    metadata,
    output: `${stageFolder(stage)}/part-${String(index).padStart(5, '0')}.parquet`,
  }));
}

export function stageColumns({ source, schema, metadata }: FileStage): Field[] {
  return stagedFields([
    ...visibleColumns(source, schema),
    ...(metadata === 'none' ? [] : [METADATA_FIELD]),
    MALFORMED_FIELD,
  ]);
}

/** How a query reads the staged rows. `table` is the helper table's name in SQL. */
export function stageReplacement({ source, schema }: FileStage, table: string): Replacement {
  return {
    from: table,
    columns: unstaged(visibleColumns(source, schema)),
    hidden: unstaged([METADATA_FIELD]),
    where: source.mode === 'DROPMALFORMED' ? `NOT ${MALFORMED_FIELD.name}` : undefined,
  };
}

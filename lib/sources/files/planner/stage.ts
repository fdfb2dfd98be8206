import type { TaskRunner } from '../../../ports/task-runner.js';
import type { Replacement } from '../../../sql/rewrite.js';
import type { Field } from '../../../sql/types.js';
import type { FileStage } from '../../../state/format/sources.js';
import type { SourcePorts, Staged } from '../../interface/planner.js';
import { stagedFields, stagedFile, unstaged } from '../../staging.js';
import { METADATA_FIELD } from '../metadata.js';
import { INGEST_QUEUE, shares, type ParseTask } from '../tasks.js';
import { MALFORMED_FIELD, visibleColumns } from './schema.js';

/** Parses a stage's files into Parquet, a share to each task. */
export async function stageFiles(stage: FileStage, folder: string, { runTasks }: SourcePorts): Promise<Staged> {
  const results = await runTasks(INGEST_QUEUE, await parseTasks(stage, folder, runTasks));
  return {
    columns: stageColumns(stage),
    warnings: results.flatMap(({ warnings }) => warnings),
    skippedFiles: results.flatMap(({ skipped = [] }) => skipped),
  };
}

async function parseTasks(stage: FileStage, folder: string, runTasks: TaskRunner): Promise<ParseTask[]> {
  const { format, columns, folderColumns } = stage.schema;
  const [source, metadata] = [{ ...stage.source, format }, stage.metadata];
  return (await shares({ source, files: stage.files }, metadata !== 'row', runTasks)).map((files, index) => ({
    kind: 'parse',
    source,
    files,
    columns,
    folderColumns,
    metadata,
    output: stagedFile(folder, index),
  }));
}

function stageColumns({ source, schema, metadata }: FileStage): Field[] {
  return stagedFields([
    ...visibleColumns(source, schema),
    ...(metadata === 'none' ? [] : [METADATA_FIELD]),
    MALFORMED_FIELD,
  ]);
}

/** Tells how a query reads the staged rows. `table` is the helper table's name in SQL. */
export function stageReplacement({ source, schema }: FileStage, table: string): Replacement {
  return {
    from: table,
    columns: unstaged(visibleColumns(source, schema)),
    hidden: unstaged([METADATA_FIELD]),
    where: source.mode === 'DROPMALFORMED' ? `NOT ${MALFORMED_FIELD.name}` : undefined,
  };
}

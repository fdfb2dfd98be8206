import type { StoredFile } from '../../../ports/object-store.js';
import type { FilePosition, FileSchema, FileStage } from '../../../state/format/sources.js';
import { amountOfFiles } from '../../amounts.js';
import type { PlanContext, Slice } from '../../interface/planner.js';
import { extentOfFiles } from '../../loaded-files.js';
import type { FileSource } from '../definition/source.js';
import { baseOf } from '../discovery.js';
import { METADATA_FIELD, metadataUse, subpathOf } from '../metadata.js';
import { visibleColumns } from './schema.js';
import { stageReplacement } from './stage.js';

/** Describes how a batch reads these files. */
export function sliceOfFiles(
  source: FileSource,
  files: StoredFile[],
  schema: FileSchema,
  { newHelper, query }: PlanContext<FilePosition>,
): Omit<Slice<FilePosition, FileStage>, 'position'> {
  const slice = { columns: visibleColumns(source, schema), hidden: [METADATA_FIELD], amount: amountOfFiles(files) };
  if (files.length === 0) return slice;
  const { helper, from } = newHelper();
  const stage = { helper, source, files, schema, metadata: metadataUse(query) };
  return {
    ...slice,
    rows: stageReplacement(stage, from),
    stage,
    extent: extentOfFiles(files),
    listing: { path: source.path, files, subpathOf: ({ path }) => subpathOf(path, baseOf(source)) },
  };
}

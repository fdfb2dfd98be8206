import { posix } from 'node:path';
import type { StoredFile } from '../../ports/object-store.js';
import type { Node, Query } from '../../sql/ast.js';
import { columnsFromText } from '../../sql/parse/type.js';
import type { Field } from '../../sql/types.js';
import { descendants } from '../../sql/walk.js';
import type { MetadataUse } from '../../state/format/sources.js';
import { METADATA_COLUMN } from './formats/reader.js';

export const METADATA_FIELD: Field = {
  name: METADATA_COLUMN,
  type: {
    kind: 'row',
    fields: columnsFromText(`file_path STRING, file_name STRING, file_size BIGINT, file_modification_time TIMESTAMP,
      file_block_start BIGINT, file_block_length BIGINT, file_subpath STRING, file_row_number BIGINT`),
  },
};

export function metadataUse(query: Query): MetadataUse {
  const nodes = descendants(query);
  const isMetadata = (node: Node): boolean =>
    (node.kind === 'column' || node.kind === 'field') && node.name.value === METADATA_COLUMN;
  const uses = nodes.filter(isMetadata).length;
  const ofFile = nodes.filter(
    (node) => node.kind === 'field' && isMetadata(node.base) && node.name.value !== 'file_row_number',
  ).length;
  return uses === 0 ? 'none' : ofFile === uses ? 'file' : 'row';
}

/** Returns a file's `_metadata` as it is staged, without the row number. */
export function metadataOf({ path, size, modifiedAt }: StoredFile, address: string, base: string): object {
  return {
    file_path: address,
    file_name: posix.basename(path),
    file_size: size,
    file_modification_time: modifiedAt.replace('T', ' ').replace('Z', ''),
    file_block_start: 0,
    file_block_length: size,
    file_subpath: subpathOf(path, base),
  };
}

export function subpathOf(path: string, base: string): string {
  return posix.relative(base, path) || posix.basename(path);
}

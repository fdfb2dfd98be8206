import { randomBytes } from 'node:crypto';
import { UsageError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import { columnAt, pathsIn } from '../../pipeline/columns/column-paths.js';
import { isFloating } from '../../sql/coercion.js';
import { BIGINT, sameType } from '../../sql/types.js';
import type { ErasedColumn } from '../../state/format/erasure.js';
import type { Table } from '../../state/tables.js';

/** Returns the column of a table that an erasure names, with the salt of any earlier erasure there. */
export function erasedColumn({ name, state }: Table, path: string): ErasedColumn {
  const columns = state.live?.columns ?? [];
  if (columns.length === 0)
    throw new UsageError(`${name} has not been built, so it has nothing to erase; run an update first`);
  const found = columnAt(columns, path)?.type;
  if (!found) throw new UsageError(`${name} has no column "${path}"${suggest(path, pathsIn(columns))}`);
  // An id is often inferred as a double, because a tool has written it as 17850.0.
  const type = isFloating(found) ? BIGINT : found;
  const earlier = state.erased?.find((column) => column.path === path && sameType(column.type, type));
  return earlier ?? { path, type, salt: randomBytes(16).toString('hex') };
}

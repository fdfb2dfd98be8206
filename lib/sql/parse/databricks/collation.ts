import { SqlError } from '../../../common/errors.js';
import type { Cursor } from '../cursor.js';

/** Takes a collation's name. SHOW CREATE TABLE spells out the default, which is how Athena compares too. */
export function expectBinaryCollation(cursor: Cursor): void {
  if (!cursor.take('UTF8_BINARY'))
    throw new SqlError(
      'COLLATE is not supported, except UTF8_BINARY; compare lower() of each side',
      cursor.peek().start,
    );
}

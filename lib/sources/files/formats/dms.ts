import { VARCHAR } from '../../../sql/types.js';
import { FEED_COLUMNS } from '../../change-formats.js';
import type { ExtraColumns } from './index.js';

export const DMS_COLUMNS: ExtraColumns = {
  columns: [FEED_COLUMNS.operation, FEED_COLUMNS.position].map((name) => ({ name, type: VARCHAR })),
  // AWS DMS writes I, U or D in this column. A full load has no such column.
  madeFrom: 'op',
  // DMS gives changes no order but that of their files, which are named by time, and of the lines in each. The files
  // of the full load are named LOAD…, which would sort last, and they come before all others.
  sql: (operation, fileName, position) => [
    `coalesce(${operation}, 'I')`,
    `if(starts_with(${fileName}, 'LOAD'), '0/', '1/') || ${fileName} || '/' || lpad(CAST(${position} AS VARCHAR), 10, '0')`,
  ],
};

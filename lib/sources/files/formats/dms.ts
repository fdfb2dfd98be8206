import { VARCHAR } from '../../../sql/types.js';
import { FEED_COLUMNS } from '../../change-formats.js';
import type { Row } from './csv/sample.js';
import type { ChangeCsv, ExtraColumns } from './index.js';
import type { LocalFile, ReadContext } from './reader.js';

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

export const DMS_CSV: ChangeCsv = {
  // DMS writes this unless its setting CsvNullValue gives another text.
  nullWord: 'NULL',
  areChanges: startsWithOperations,
  columnsOf: dmsColumns,
};

const COMMIT_TIME = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{6}$/;

function startsWithOperations(rows: Row[]): boolean {
  return rows.every(({ cells }) => /^[IUD]$/.test(cells[0] ?? ''));
}

/**
 * Names the cells of a CSV file that has no header. The table may have gained columns since the file was written, or
 * since the schema was, so the number of cells does not tell whether the first is the operation.
 */
function dmsColumns(
  { path }: LocalFile,
  rows: Row[],
  declared: string[],
  { source, warn }: ReadContext,
): ReturnType<ChangeCsv['columnsOf']> {
  const { madeFrom } = DMS_COLUMNS;
  const own = declared[0] === madeFrom ? declared.slice(1) : declared;
  const width = rows[0]!.cells.length;
  const isLoad = /(^|\/)LOAD[^/]*$/.test(path);
  const mayHaveOperation = isLoad
    ? rows.every(({ cells }) => cells[0] === 'I')
    : startsWithOperations(rows.slice(0, 1));
  // A full load has the operation only with the setting IncludeOpForFullLoad, and a column of text may hold I too.
  const startsWithText = source.schema!.find(({ name }) => name === own[0])?.type.kind === 'varchar';
  const fitsAsItIs = width === declared.length && own === declared && startsWithText;
  const isValue = fitsAsItIs && (isLoad || !startsWithOperations(rows));
  if (mayHaveOperation && isValue && isLoad)
    warn(
      `${path}: its first cell, I, was loaded as ${own[0]}; if it is the operation, have DMS write headers with AddColumnName`,
    );
  // A change file that is too wide to lack the operation fails on a wrong one, and is not shifted.
  const lead = (mayHaveOperation && !isValue) || (!isLoad && width > own.length) ? [madeFrom] : [];
  const count = width - lead.length;
  const added = Array.from({ length: Math.max(count - own.length, 0) }, (_, index) => `_c${own.length + index}`);
  const names = [...lead, ...own, ...added];
  const first = rows[0]!.cells[lead.length] ?? '';
  if (added.length > 0 && COMMIT_TIME.test(first))
    warn(
      `${path}: ${first} was loaded as ${own[0]}; if DMS has added it by TimestampColumnName, every column is shifted, so put that column first in the schema`,
    );
  if (count >= own.length || count === 0) return { names };
  warn(
    `${path} has ${count} of the ${own.length} columns of the schema, and was read as written before ${own.slice(count, count + 20).join(', ')} came; if others are missing, have DMS write headers with AddColumnName`,
  );
  return { names, fewestCells: width };
}

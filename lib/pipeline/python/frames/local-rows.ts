import { UserError } from '../../../common/errors.js';
import type { Cell, Leaves } from './plan.js';
import { nameSql, refuseSecret, textSql } from './spelling.js';
import { jsonTypeSql, type JsonType } from './types.js';

/** Athena takes 256 KB of SQL, and the translation and the statement around it need most of that. */
const LONGEST_SQL = 100_000;

function cellSql(cell: Cell, type: JsonType): string {
  const typed = (sql: string): string => `CAST(${sql} AS ${jsonTypeSql(type)})`;
  if (cell === null) return typed('NULL');
  if (typeof cell === 'string') {
    refuseSecret(cell);
    if (type === 'binary') return `X'${cell}'`;
    if (type === 'boolean') return cell.toLowerCase();
    if (type === 'long' || type === 'integer') return type === 'long' ? `${cell}L` : cell;
    if (type === 'double' && /\d$/.test(cell) && cell !== '-0.0') return `${cell}D`;
    return type === 'string' ? textSql(cell) : typed(textSql(cell));
  }
  const nested = type as Exclude<JsonType, string>;
  if (nested.type === 'struct') {
    const members = nested.fields.map((field, index) => `${textSql(field.name)}, ${cellSql(cell[index]!, field.type)}`);
    return `named_struct(${members.join(', ')})`;
  }
  const parts = cell.flatMap((item) =>
    nested.type === 'array'
      ? cellSql(item, nested.elementType)
      : [nested.keyType, nested.valueType].map((part, index) => cellSql((item as Cell[])[index]!, part)),
  );
  return parts.length > 0 ? `${nested.type}(${parts.join(', ')})` : typed(`${nested.type}()`);
}

/** Writes the rows of createDataFrame() as a query. */
export function localRowsSql({ schema, rows }: Leaves['localRelation']): string {
  const given = schema as JsonType;
  const fields = typeof given === 'object' && given.type === 'struct' ? given.fields : [{ name: 'value', type: given }];
  const tuples = (rows.length > 0 ? rows : [[]]).map(
    (row: Cell[]) => `(${fields.map(({ type }, index) => cellSql(row[index] ?? null, type)).join(', ')})`,
  );
  const names = fields.map(({ name }, index) => `col${index + 1} AS ${nameSql(name)}`);
  const sql = `SELECT ${names.join(', ')} FROM VALUES ${tuples.join(', ')}${rows.length > 0 ? '' : ' WHERE false'}`;
  if (sql.length <= LONGEST_SQL) return sql;
  throw new UserError(
    `createDataFrame() has ${rows.length} rows, too many to write as SQL; put them in a file, and read that`,
  );
}

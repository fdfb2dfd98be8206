// The forms follow https://docs.aws.amazon.com/athena/latest/ug/querying-iceberg-evolving-table-schema.html.
import type { Column, ColumnType } from '../column-type.js';
import { notModelled, QueryFailure, unsupported } from '../errors.js';
import { readComment, readHiveType, readTypeAndComment } from './hive-columns.js';
import { readHiveName, readHiveTable, readMeasuredPath } from './hive-names.js';
import { ddl, type Plan } from './plan.js';
import type { Reader } from './reader.js';
import { readTableProperties, trinoProperties } from './table-properties.js';
import { quoteName, quotePath } from './tokens.js';

export function planAlterTable(reader: Reader): Plan {
  const table = readHiveTable(reader);
  const alter = (...changes: string[]) => ddl(...changes.map((change) => `ALTER TABLE ${table} ${change}`));
  const column = () => quotePath(readMeasuredPath(reader));

  if (reader.accept('ADD COLUMNS'))
    return alter(...reader.list(() => `ADD COLUMN ${column()} ${readTypeAndComment(reader)}`));
  if (reader.accept('DROP COLUMN')) return alter(`DROP COLUMN ${column()}`);
  if (reader.accept('RENAME TO')) return alter(`RENAME TO ${readHiveTable(reader)}`);
  if (reader.accept('CHANGE COLUMN') || reader.accept('CHANGE')) return planChangeColumn(reader, table);
  if (reader.accept('SET TBLPROPERTIES')) {
    return alter(`SET PROPERTIES ${trinoProperties(readTableProperties(reader)).join(', ')}`);
  }
  throw reader.mismatch("'ADD COLUMNS', 'CHANGE COLUMN', 'DROP COLUMN', 'RENAME TO', 'SET TBLPROPERTIES'");
}

function planChangeColumn(reader: Reader, table: string): Plan {
  const path = readMeasuredPath(reader);
  const newName = readHiveName(reader);
  const newType = readHiveType(reader);
  const comment = readComment(reader);
  if (reader.accept('FIRST') || reader.accept('AFTER')) throw notModelled('moving a column');
  if (comment && path.length > 1) throw notModelled('comments on nested fields');

  return {
    type: 'DDL',
    async run(trino) {
      const oldType = typeAt(await trino.columnsOf(`TABLE ${table}`), path);
      // A nested type cannot be restated (https://github.com/fpiped/athena-lab, quirks/).
      if (oldType.children.length > 0) throw unsupported(`Cannot update type for nested type: ${path.join('.')}`);

      const column = quotePath(path);
      const statements = [];
      if (spell(oldType) !== newType) {
        if (!widens(oldType, newType)) throw unsupported(`Cannot change column type: ${spell(oldType)} -> ${newType}`);
        statements.push(`ALTER TABLE ${table} ALTER COLUMN ${column} SET DATA TYPE ${newType}`);
      }
      if (comment) statements.push(`COMMENT ON COLUMN ${table}.${column} IS ${comment}`);
      if (newName !== path.at(-1))
        statements.push(`ALTER TABLE ${table} RENAME COLUMN ${column} TO ${quoteName(newName)}`);
      return trino.runAll(statements);
    },
  };
}

function typeAt(columns: Column[], [name, ...rest]: string[]): ColumnType {
  const column = columns.find((candidate) => candidate.name === name);
  if (!column) throw new QueryFailure('COLUMN_NOT_FOUND', `Column '${name}' does not exist`);
  return rest.length > 0 ? typeAt(column.type.children, rest) : column.type;
}

function spell({ name, parameters }: ColumnType): string {
  return name === 'varchar' || parameters.length === 0 ? name : `${name}(${parameters.join(',')})`;
}

function widens({ name, parameters: [precision = 0, scale] }: ColumnType, to: string): boolean {
  const decimal = /^decimal\((\d+),(\d+)\)$/.exec(to);
  if (name === 'decimal' && decimal) return Number(decimal[1]) > precision && Number(decimal[2]) === scale;
  return (name === 'integer' && to === 'bigint') || (name === 'real' && to === 'double');
}

import type { DuckDBType } from '@duckdb/node-api';
import { messageOf } from '../../../../common/errors.js';
import { identifier, literal } from '../../../../sql/quote.js';
import { MAX_DECIMAL_DIGITS, typesWithin, type Field } from '../../../../sql/types.js';
import { guessFor, mergeFields, type GuessedField } from '../../../values/inference.js';
import {
  columnNames,
  FileError,
  ignoredColumnsWarning,
  memberSql,
  membersSql,
  type DataColumn,
  type LocalFile,
  type ReadContext,
  type Reader,
} from '../reader.js';
import { withLocalTimes } from './local-times.js';
import { absent, convert, typeFor } from './types.js';

/** The files of a group have the same columns. */
interface ParquetGroup {
  files: LocalFile[];
  columns: { name: string; written: string; type: DuckDBType }[];
}

export const parquetReader: Reader = {
  readsText: false,

  async infer(files, settled, context) {
    const isOpen = ({ name }: Field): boolean => !settled.includes(name);
    const hasTime = ({ type }: Field): boolean => typesWithin(type).some(({ kind }) => kind === 'timestamp');
    const fields: GuessedField[][] = [];
    for (const group of await groupsOf(files, context)) {
      let columns = group.columns.map(({ name, type }): Field => ({ name, type: typeFor(type) }));
      if (columns.filter(isOpen).some(hasTime)) columns = await withLocalTimes(columns, group.files[0]!, context);
      fields.push(columns.filter(isOpen).map(({ name, type }) => ({ name, guess: guessFor(type) })));
    }
    return { fields: mergeFields(fields), hasRows: true };
  },

  async read(files, columns, context, consume) {
    const groups = await groupsOf(files, context);
    try {
      await consume(groups.map((group) => typedSql(group, columns, context)).join(' UNION ALL '));
    } catch (error) {
      for (const file of files)
        await context.duckdb(`SELECT max(hash(t)) FROM ${scanOf([file])} t`).catch(unreadable(file));
      throw error;
    }
  },
};

function scanOf(files: LocalFile[]): string {
  return `read_parquet([${literal(files.map(({ localPath }) => localPath))}], hive_partitioning = false)`;
}

function unreadable({ path, localPath }: LocalFile): (error: unknown) => never {
  return (error) => {
    throw new FileError(
      path,
      messageOf(error)
        .replace(/^.*? cannot be read: /, '')
        .replaceAll(localPath, path),
    );
  };
}

async function groupsOf(files: LocalFile[], { source, duckdb, columnsOf }: ReadContext): Promise<ParquetGroup[]> {
  const groups = new Map<string, ParquetGroup>();
  for (const file of files) {
    const found = await columnsOf(`FROM ${scanOf([file])}`).catch(unreadable(file));
    const key = found.map(({ name, type }) => `${identifier(name)} ${type.toString()}`).join();
    if (key.includes('DOUBLE')) {
      // DuckDB would read such a decimal as a double.
      const [wide] = await duckdb(
        `SELECT name, precision FROM parquet_schema(${literal(file.localPath)}) WHERE precision > ${MAX_DECIMAL_DIGITS}`,
      );
      if (wide)
        throw new FileError(
          file.path,
          `its column ${String(wide[0])} is a decimal of ${String(wide[1])} digits, and Iceberg holds ${MAX_DECIMAL_DIGITS}`,
        );
    }
    const names = columnNames(
      found.map(({ name }) => name),
      source,
    );
    if (!groups.has(key))
      groups.set(key, {
        files: [],
        columns: found.map(({ name, type }, index) => ({ name: names[index]!, written: name, type })),
      });
    groups.get(key)!.files.push(file);
  }
  return [...groups.values()];
}

function typedSql(
  { files, columns: stored }: ParquetGroup,
  columns: DataColumn[],
  { source, warn }: ReadContext,
): string {
  const [misfits, extras]: [string[], string[]] = [[], []];
  const others = stored.filter(({ name }) => !columns.some((column) => column.name === name));
  const ignored = others.map(({ name }) => name);
  const values = columns.map(({ name, type }, index) => {
    const found = stored.find((column) => column.name === name);
    const sql = `t.${identifier(found?.written ?? '')}`;
    const { value, misfit, extra } = found ? convert(sql, found.type, type) : absent(type);
    if (misfit.length > 0) misfits.push(memberSql(name, misfit.join(' OR '), sql));
    if (extra.length > 0) {
      extras.push(memberSql(name, extra.join(' OR '), sql));
      ignored.push(`part of ${name}`);
    }
    return `${value} AS c${index}`;
  });
  extras.push(
    ...others.map(({ name, written }) =>
      memberSql(name, `t.${identifier(written)} IS NOT NULL`, `t.${identifier(written)}`),
    ),
  );
  if (ignored.length > 0 && !source.rescuedDataColumn) warn(ignoredColumnsWarning(files[0]!, ignored));
  const file = `[${files.map(({ index }) => index).join(', ')}][CAST(file_index AS BIGINT) + 1] AS file`;
  const outputs = [
    ...values,
    file,
    'file_row_number + 1 AS position',
    'CAST(NULL AS VARCHAR) AS unparsed',
    `${membersSql(misfits)} AS misfits`,
    `${membersSql(source.rescuedDataColumn ? extras : [])} AS extras`,
  ];
  return `SELECT ${outputs.join(', ')} FROM ${scanOf(files)} t`;
}

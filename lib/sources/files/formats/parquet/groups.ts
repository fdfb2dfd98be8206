import type { DuckDBType } from '@duckdb/node-api';
import { identifier, literal } from '../../../../sql/quote.js';
import type { Field } from '../../../../sql/types.js';
import { columnNames, FileError, type LocalFile, type ReadContext } from '../reader.js';
import { checkWidth } from '../width.js';
import { unreadable, withNanosecondsShown } from './footer.js';
import { leavesOf, type Leaves } from './leaves.js';
import { checkRowGroups } from './row-groups.js';
import { listDepth, typeFor, withZones } from './types.js';

/** DuckDB takes twice as long to read each further level, and a minute for this many. */
const DEEPEST_LISTS = 27;

/** The files of a group have the same columns, so one scan reads them. */
export interface ParquetGroup {
  files: LocalFile[];
  columns: { name: string; written: string; type: DuckDBType }[];
  leaves: Leaves;
}

export function fieldsOf(columns: ParquetGroup['columns']): Field[] {
  return columns.map(({ name, type }) => ({ name, type: typeFor(type) }));
}

export function scanOf(files: LocalFile[]): string {
  return `read_parquet([${literal(files.map(({ localPath }) => localPath))}], hive_partitioning = false)`;
}

/** `showsNanoseconds` costs a copy of each file that has them with a zone. */
export async function groupsOf(
  files: LocalFile[],
  context: ReadContext,
  showsNanoseconds = false,
): Promise<ParquetGroup[]> {
  const columnsOf = (file: LocalFile): ReturnType<ReadContext['columnsOf']> =>
    context.columnsOf(`FROM ${scanOf([file])}`).catch(unreadable(file));
  const groups = new Map<string, ParquetGroup>();
  for (const original of files) {
    const given = await columnsOf(original);
    const types = given.map(({ name, type }) => `${identifier(name)} ${type.toString()}`).join();
    const deep = given.find(({ type }) => listDepth(type) > DEEPEST_LISTS);
    if (deep)
      throw new FileError(
        original.path,
        `its column ${deep.name} has lists within lists over ${DEEPEST_LISTS} deep, which is the limit in Parquet; write that column as JSON text`,
      );
    const hasLists = given.some(({ type }) => listDepth(type) > 0);
    await checkRowGroups(original, hasLists, context);
    const leaves = await leavesOf(original, types, context).catch(unreadable(original));
    const file =
      showsNanoseconds && leaves.zonedNanoseconds > 0
        ? await withNanosecondsShown(original, leaves.zonedNanoseconds)
        : original;
    const found = file === original ? given : await columnsOf(file);
    const key = JSON.stringify([types, leaves, file === original || found.map(({ type }) => type.toString())]);
    if (!groups.has(key)) {
      const names = columnNames(
        found.map(({ name }) => name),
        context.source,
      );
      const columns = found.map(({ name, type }, index) => ({
        name: names[index]!,
        written: name,
        type: file === original ? type : withZones(type, given[index]!.type),
      }));
      checkWidth(file, fieldsOf(columns), context.source);
      groups.set(key, { files: [], columns, leaves });
    }
    groups.get(key)!.files.push(file);
  }
  return [...groups.values()];
}

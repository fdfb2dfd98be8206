import {
  DuckDBListType,
  DuckDBMapType,
  DuckDBStructType,
  DuckDBTimestampNanosecondsType,
  DuckDBTypeId,
  type DuckDBType,
} from '@duckdb/node-api';
import {
  arrayOf,
  BIGINT,
  BOOLEAN,
  DATE,
  decimal,
  DOUBLE,
  INTEGER,
  TIMESTAMP,
  VARBINARY,
  VARCHAR,
  type SqlType,
} from '../../../../sql/types.js';
import { fieldName } from '../../../values/json-values.js';
import { uniqueNames } from '../reader.js';

const {
  TINYINT,
  SMALLINT,
  UTINYINT,
  USMALLINT,
  UINTEGER,
  UBIGINT,
  FLOAT,
  BLOB,
  TIMESTAMP_S,
  TIMESTAMP_MS,
  TIMESTAMP_NS,
  TIMESTAMP_TZ,
} = DuckDBTypeId;
const SCALARS: [SqlType, DuckDBTypeId[]][] = [
  [BOOLEAN, [DuckDBTypeId.BOOLEAN]],
  [{ kind: 'integer', widened: true }, [TINYINT, SMALLINT, UTINYINT]],
  [INTEGER, [DuckDBTypeId.INTEGER, USMALLINT]],
  [BIGINT, [DuckDBTypeId.BIGINT, UINTEGER]],
  [decimal(20, 0), [UBIGINT]],
  [{ kind: 'real' }, [FLOAT]],
  [DOUBLE, [DuckDBTypeId.DOUBLE]],
  [VARBINARY, [BLOB]],
  [DATE, [DuckDBTypeId.DATE]],
  [TIMESTAMP, [DuckDBTypeId.TIMESTAMP, TIMESTAMP_S, TIMESTAMP_MS, TIMESTAMP_NS, TIMESTAMP_TZ]],
];

/** Returns a Parquet column's type. A type that Iceberg on Athena lacks, such as a time or a UUID, becomes text. */
export function typeFor(type: DuckDBType): SqlType {
  switch (type.typeId) {
    case DuckDBTypeId.DECIMAL:
      return decimal(type.width, type.scale);
    case DuckDBTypeId.LIST:
      return arrayOf(typeFor(type.valueType));
    case DuckDBTypeId.MAP:
      return { kind: 'map', key: typeFor(type.keyType), value: typeFor(type.valueType) };
    case DuckDBTypeId.STRUCT:
      return {
        kind: 'row',
        fields: fieldNamesOf(type).map((name, index) => ({ name, type: typeFor(type.entryTypes[index]!) })),
      };
    default:
      return SCALARS.find(([, ids]) => ids.includes(type.typeId))?.[0] ?? VARCHAR;
  }
}

export function fieldNamesOf({ entryNames }: DuckDBStructType): string[] {
  return uniqueNames(entryNames.map((name) => fieldName(name)));
}

/** This object's identity marks nanoseconds that are in UTC, for which DuckDB has no type. */
export const UTC_NANOSECONDS = new DuckDBTimestampNanosecondsType();

/** Marks the times that have a zone in a file, and nanoseconds in its copy. */
export function withZones(inCopy: DuckDBType, inFile: DuckDBType): DuckDBType {
  if (inCopy.typeId === DuckDBTypeId.LIST && inFile.typeId === inCopy.typeId)
    return new DuckDBListType(withZones(inCopy.valueType, inFile.valueType));
  if (inCopy.typeId === DuckDBTypeId.MAP && inFile.typeId === inCopy.typeId)
    return new DuckDBMapType(inCopy.keyType, withZones(inCopy.valueType, inFile.valueType));
  if (inCopy.typeId === DuckDBTypeId.STRUCT && inFile.typeId === inCopy.typeId) {
    const entries = inCopy.entryTypes.map((type, index) => withZones(type, inFile.entryTypes[index]!));
    return new DuckDBStructType(inCopy.entryNames, entries);
  }
  return inCopy.typeId === TIMESTAMP_NS && inFile.typeId === TIMESTAMP_TZ ? UTC_NANOSECONDS : inCopy;
}

/** Counts the lists and maps around a type's deepest value. */
export function listDepth(type: DuckDBType): number {
  if (type.typeId === DuckDBTypeId.LIST || type.typeId === DuckDBTypeId.MAP) return 1 + listDepth(type.valueType);
  if (type.typeId !== DuckDBTypeId.STRUCT) return 0;
  return type.entryTypes.reduce((deepest, entry) => Math.max(deepest, listDepth(entry)), 0);
}

import { DuckDBTypeId, type DuckDBType } from '@duckdb/node-api';
import { duckType } from '../../../../sql/duckdb/values.js';
import { identifier } from '../../../../sql/quote.js';
import {
  arrayOf,
  BIGINT,
  BOOLEAN,
  DATE,
  decimal,
  DOUBLE,
  INTEGER,
  isNested,
  sameType,
  TIMESTAMP,
  VARBINARY,
  VARCHAR,
  type SqlType,
} from '../../../../sql/types.js';
import { fieldName } from '../../../values/json-values.js';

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
        fields: type.entryNames.map((name, index) => ({
          name: fieldName(name),
          type: typeFor(type.entryTypes[index]!),
        })),
      };
    default:
      return SCALARS.find(([, ids]) => ids.includes(type.typeId))?.[0] ?? VARCHAR;
  }
}

/** Holds DuckDB SQL for a value in a column's type, and the conditions that a part does not fit or has no field. */
export interface Conversion {
  value: string;
  misfit: string[];
  extra: string[];
}

export function convert(sql: string, from: DuckDBType, to: SqlType, depth = 0): Conversion {
  const item = `e${depth}`;
  const each = (list: string, { value, misfit, extra }: Conversion): Conversion => {
    const any = (conditions: string[]): string[] =>
      conditions.length > 0
        ? [`list_bool_or(list_transform(${list}, lambda ${item}: ${conditions.join(' OR ')}))`]
        : [];
    return { value: `list_transform(${list}, lambda ${item}: ${value})`, misfit: any(misfit), extra: any(extra) };
  };
  if (from.typeId === DuckDBTypeId.LIST && to.kind === 'array')
    return each(sql, convert(item, from.valueType, to.element, depth + 1));
  if (from.typeId === DuckDBTypeId.MAP && to.kind === 'map' && sameType(typeFor(from.keyType), to.key)) {
    const values = each(`map_values(${sql})`, convert(item, from.valueType, to.value, depth + 1));
    return { ...values, value: `map(map_keys(${sql}), ${values.value})` };
  }
  if (from.typeId === DuckDBTypeId.STRUCT && to.kind === 'row') {
    const entry = (index: number): string => `(${sql}).${identifier(from.entryNames[index]!)}`;
    const places = to.fields.map(({ name }) => from.entryNames.findIndex((written) => fieldName(written) === name));
    const fields = to.fields.map(({ type }, index) =>
      places[index]! < 0
        ? absent(type)
        : convert(entry(places[index]!), from.entryTypes[places[index]!]!, type, depth + 1),
    );
    return {
      value: `CASE WHEN ${sql} IS NOT NULL THEN struct_pack(${fields.map(({ value }, index) => `${identifier(to.fields[index]!.name)} := ${value}`).join(', ')}) END`,
      misfit: fields.flatMap(({ misfit }) => misfit),
      extra: [
        ...fields.flatMap(({ extra }) => extra),
        ...from.entryNames.flatMap((_, index) => (places.includes(index) ? [] : [`${entry(index)} IS NOT NULL`])),
      ],
    };
  }
  return convertScalar(sql, from, to);
}

export function absent(type: SqlType): Conversion {
  return { value: `CAST(NULL AS ${duckType(type)})`, misfit: [], extra: [] };
}

function convertScalar(sql: string, from: DuckDBType, to: SqlType): Conversion {
  const natural = typeFor(from);
  const exact = (value: string): Conversion => ({ value, misfit: [], extra: [] });
  const unless = (value: string): Conversion => ({
    value,
    misfit: [`(${sql} IS NOT NULL AND ${value} IS NULL)`],
    extra: [],
  });
  if (to.kind === 'varchar')
    return natural.kind === 'varbinary'
      ? unless(`TRY(decode(${sql}))`)
      : exact(`CAST(${isNested(natural) ? `to_json(${sql})` : sql} AS VARCHAR)`);
  if (isNested(natural) || isNested(to)) return unless(absent(to).value);
  const dated = to.kind === 'date' || to.kind === 'timestamp';
  if (sameType(natural, to) && !dated) return exact(`CAST(${sql} AS ${duckType(to)})`);
  const cast = `TRY_CAST(${sql} AS ${duckType(to)})`;
  // A value fits if it comes back the same. Outside these years the engines and writers disagree on what a date is.
  const fits = [
    `TRY_CAST(${cast} AS ${from.toString()}) = ${sql}`,
    ...(dated ? [`year(${cast}) BETWEEN 1 AND 9999`] : []),
  ];
  return unless(`CASE WHEN ${fits.join(' AND ')} THEN ${cast} END`);
}

import { arrayOf, TIMESTAMP, UNKNOWN, type SqlType } from '../../types.js';

const FIRST_PARAMETERS: [SqlType, string][] = [
  [{ kind: 'tinyint' }, 'abs ceil ceiling floor round sign'],
  [
    TIMESTAMP,
    `day day_of_month day_of_week day_of_year dow doy hour last_day_of_month millisecond minute month quarter second
     to_iso8601 to_unixtime week week_of_year year year_of_week yow`,
  ],
  [
    arrayOf(UNKNOWN),
    'array_distinct array_join array_max array_min array_position array_sort cardinality contains slice',
  ],
  [{ kind: 'map', key: UNKNOWN, value: UNKNOWN }, 'map_keys map_values'],
];

/** Holds the type that Athena gives a bare NULL as the first argument of a function that takes several types there. */
export const TYPE_OF_FIRST_NULL: ReadonlyMap<string, SqlType> = new Map(
  FIRST_PARAMETERS.flatMap(([type, names]) => names.split(/\s+/).map((name) => [name, type] as const)),
);

import type { Location } from '../graph.js';
import type { Problems } from '../problems.js';

/** Most of Spark's settings only tune it. Those that match here could give other columns or rows there. */
const MATTERING: [key: RegExp, fact: string][] = [
  [
    /\.schemaInference\.sampleSize\./i,
    'columns are inferred from all the files of the first batch; to fix them, declare a schema',
  ],
];

export function warnOfIgnoredSetting(key: string, location: Location, problems: Problems): void {
  const fact = MATTERING.find(([pattern]) => pattern.test(key))?.[1];
  if (fact) problems.warn(location, `the setting ${key} is ignored: ${fact}`);
}

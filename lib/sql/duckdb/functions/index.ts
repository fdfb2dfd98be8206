import { aggregates } from './aggregates.js';
import { arraySets } from './array-sets.js';
import { arrays } from './arrays.js';
import { binary } from './binary.js';
import { bits } from './bits.js';
import { conditionals } from './conditionals.js';
import { dateText } from './date-text.js';
import { dates } from './dates.js';
import { formatting } from './format.js';
import { hashes } from './hashes.js';
import { json } from './json.js';
import { lambdas } from './lambdas.js';
import { maps } from './maps.js';
import { math } from './math.js';
import { regularExpressions } from './regexp.js';
import { rounding } from './rounding.js';
import type { Rule } from './rule.js';
import { splitting } from './splitting.js';
import { sqlJson } from './sql-json.js';
import { statistics } from './statistics.js';
import { strings } from './strings.js';
import { timeZones } from './time-zones.js';
import { urls } from './urls.js';
import { windows } from './windows.js';

type Rules = Record<string, Rule>;

/** Lists the scalar functions under the headings of docs/athena-functions.md. */
export const SCALAR_TOPICS: Record<string, Rules> = {
  Conditions: conditionals,
  Numbers: { ...math, ...rounding, ...bits },
  Text: { ...strings, ...splitting, ...formatting },
  'Regular expressions': regularExpressions,
  'Dates and times': { ...dates, ...dateText, ...timeZones },
  Arrays: { ...arrays, ...arraySets, ...lambdas },
  Maps: maps,
  JSON: { ...json, ...sqlJson },
  'Bytes and hashes': { ...binary, ...hashes },
  URLs: urls,
};

function table(...groups: Rules[]): ReadonlyMap<string, Rule> {
  return new Map(groups.flatMap((group) => Object.entries(group)));
}

export const SCALARS = table(...Object.values(SCALAR_TOPICS));
export const AGGREGATES = table(aggregates, statistics);
export const WINDOW_FUNCTIONS = table(windows);

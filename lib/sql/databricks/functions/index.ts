import { aggregates } from './aggregates.js';
import { arrays } from './arrays.js';
import { casts, conditions } from './conditions.js';
import { fromCsv } from './csv.js';
import { dateText } from './date-text.js';
import { dates } from './dates.js';
import { encodings } from './encodings.js';
import { fromJson } from './from-json.js';
import { hashes } from './hashes.js';
import { json } from './json.js';
import { lambdas } from './lambdas.js';
import { letterCase } from './letter-case.js';
import { maps } from './maps.js';
import { numberText } from './number-text.js';
import { numbers, operators } from './numbers.js';
import { patterns } from './patterns.js';
import { pivots } from './pivots.js';
import type { Rule, Rules } from './rule.js';
import { statistics } from './statistics.js';
import { strings } from './strings.js';
import { structFields } from './struct-fields.js';
import { windows } from './windows.js';

const SCALAR_TOPICS: Record<string, Rules> = {
  Conditions: conditions,
  Casts: casts,
  Numbers: { ...numbers, ...numberText },
  Text: { ...strings, ...letterCase },
  'Patterns and regular expressions': patterns,
  'Dates and times': { ...dates, ...dateText },
  Arrays: arrays,
  'Maps and structs': maps,
  Lambdas: lambdas,
  'JSON and CSV': { ...json, ...fromJson, ...fromCsv },
  'Hashes, bytes and URLs': { ...encodings, ...hashes },
};

/** Lists the functions under the headings of docs/databricks-sql.md. */
export const TOPICS: Record<string, Rules> = {
  ...SCALAR_TOPICS,
  Aggregates: { ...aggregates, ...statistics },
  Windows: windows,
};

function table(...groups: Rules[]): ReadonlyMap<string, Rule> {
  return new Map(groups.flatMap((group) => Object.entries(group)));
}

/** The parser writes these forms as calls, though no function has their names. */
const SYNTAX: Rules = { ...operators, ...pivots, ...structFields };

export const SCALARS = table(SYNTAX, ...Object.values(SCALAR_TOPICS));
export const AGGREGATES = table(aggregates, statistics);
export const FUNCTIONS = table(SYNTAX, ...Object.values(TOPICS));

import type { DuckDBListValue } from '@duckdb/node-api';
import { DATE, DOUBLE, TIMESTAMP, type SqlType } from '../../../../sql/types.js';
import { mergeGuesses, type Guess, type ScalarGuess } from '../../../values/inference.js';
import { wholeMatch } from '../../../values/json-values.js';
import { PATTERNS } from '../../../values/scalars.js';
import { Evidence, respeller, type Conventions } from '../../../values/spellings.js';
import type { ReadContext, Inference } from '../reader.js';
import { converted } from './conversion.js';
import { cell, scanSql, type CsvGroup } from './scan.js';

/** A cell is tried against these types, in this order. */
const CANDIDATES: [ScalarGuess, pattern: string, duckType: string][] = [
  ['shortInteger', PATTERNS.shortInteger, 'BIGINT'],
  ['bigint', PATTERNS.integer, 'BIGINT'],
  ['longInteger', PATTERNS.integer, 'DECIMAL(38,0)'],
  // 12E3 is more likely a code than a number.
  ['text', String.raw`\d+[eE]\d+`, 'VARCHAR'],
  ['double', PATTERNS.double, 'DOUBLE'],
  ['boolean', PATTERNS.boolean, 'BOOLEAN'],
  ['date', PATTERNS.date, 'DATE'],
  ['timestamp', PATTERNS.timestamp, 'TIMESTAMP'],
];
const SAMPLES = 500;
const FIRST_ROWS = 2000;

interface OpenColumn {
  name: string;
  text: string;
}

interface Reading {
  guess: Guess;
  warning?: string;
}

interface Finding extends Reading {
  name: string;
  /** No further value could change the guess or bring a warning. */
  final: boolean;
  cells: number;
  distinctCells: number;
}

/** Every value counts. The first rows only show which columns are text already, and whether values repeat. */
export async function inferGroup(group: CsvGroup, settled: string[], context: ReadContext): Promise<Inference> {
  const open = group.layout.names.flatMap((name, index) =>
    settled.includes(name) ? [] : [{ name, text: cell(index) }],
  );
  const scan = scanSql(group, context);
  if (open.length === 0) return { fields: [], hasRows: true };
  const firstRows = `(FROM ${scan} LIMIT ${FIRST_ROWS})`;
  if (!context.source.inferColumnTypes) {
    const hasRows = (await context.duckdb(`SELECT 1 FROM ${scan} LIMIT 1`)).length > 0;
    return { fields: open.map(({ name }) => ({ name, guess: 'text' })), hasRows };
  }

  const first = await examine(open, firstRows, true, group, context);
  const rows = first[0]!.cells;
  const undecided = rows < FIRST_ROWS ? [] : first.filter(({ final }) => !final);
  const total = (count: 'cells' | 'distinctCells'): number => undecided.reduce((sum, each) => sum + each[count], 0);
  const rest = open.filter(({ name }) => undecided.some((finding) => finding.name === name));
  const whole =
    rest.length > 0 ? await examine(rest, scan, total('distinctCells') <= total('cells') / 2, group, context) : [];
  const findings = first.map((finding) => whole.find(({ name }) => name === finding.name) ?? finding);
  for (const { warning } of findings) if (warning) context.warn(warning);
  return { fields: findings.map(({ name, guess }) => ({ name, guess })), hasRows: rows > 0 };
}

/** Guesses each column's type. Where values repeat, it pays to match only the distinct ones. */
async function examine(
  columns: OpenColumn[],
  rows: string,
  repeating: boolean,
  group: CsvGroup,
  context: ReadContext,
): Promise<Finding[]> {
  const cases = CANDIDATES.map(
    ([guess, pattern, type]) => `WHEN ${converted('text', pattern, type)} IS NOT NULL THEN '${guess}'`,
  );
  // One match spares most text all the others.
  const plainText = `WHEN NOT regexp_matches(text, '^ *([-0-9]|[TtFf])') THEN 'text'`;
  const cells = `SELECT unnest(range(${columns.length})) AS place, unnest([${columns.map(({ text }) => text).join(', ')}]) AS text FROM ${rows}`;
  const counted = repeating
    ? `SELECT *, count(*) AS copies FROM (${cells}) GROUP BY place, text`
    : `SELECT *, 1 AS copies FROM (${cells})`;
  // A filter for empty cells would be pushed below the grouping, and test every copy.
  const guessed = `SELECT *, CASE WHEN coalesce(trim(text), '') = '' THEN 'nothing' ${plainText} ${cases.join(' ')} ELSE 'text' END AS guess FROM (${counted})`;
  const samples = ['max', 'min']
    .map((end) => `${end}(CASE WHEN guess = 'text' THEN text END, ${SAMPLES})`)
    .join(' || ');
  const tallies = await context.duckdb(
    `SELECT place, guess, ${samples}, sum(copies), count(*) FROM (${guessed}) GROUP BY ALL`,
  );
  return columns.map(({ name }, place) => {
    const own = tallies.filter((tally) => Number(tally[0]) === place);
    const readings = own.map(([, guess, texts]): Reading =>
      guess === 'text'
        ? respelled(name, (texts as DuckDBListValue).items as string[], group, context)
        : { guess: guess as Guess },
    );
    const total = (index: number): number => own.reduce((sum, tally) => sum + Number(tally[index]), 0);
    return {
      name,
      guess: readings.map(({ guess }) => guess).reduce(mergeGuesses, 'nothing'),
      warning: readings.find(({ warning }) => warning)?.warning,
      final: readings.some(({ guess, warning }) => guess === 'text' && !warning),
      cells: total(3),
      distinctCells: total(4),
    };
  });
}

/** Types values in other spellings, by the options or a decimal comma. Other dates stay text, with a warning. */
function respelled(name: string, samples: string[], { layout, files }: CsvGroup, { source }: ReadContext): Reading {
  const allRead = (type: SqlType, pattern: string, conventions: Conventions): boolean => {
    const [respell, fits] = [respeller(type, conventions)!, wholeMatch(pattern)];
    return samples.every((sample) => fits.test(respell(sample) ?? ''));
  };
  const evidence = new Evidence();
  for (const sample of samples) evidence.see(sample, DOUBLE);
  const conventions = evidence.conventions(source);
  const commaNumbers = samples.every((sample) => sample.includes(',')) && layout.sep !== ',';
  if ((source.decimalSeparator || commaNumbers) && allRead(DOUBLE, PATTERNS.double, conventions))
    return { guess: 'double' };
  if (source.dateFormat && allRead(DATE, PATTERNS.date, conventions)) return { guess: 'date' };
  if (source.timestampFormat && allRead(TIMESTAMP, PATTERNS.timestamp, conventions)) return { guess: 'timestamp' };

  const keptAsText = (what: string, options: string): Reading => ({
    guess: 'text',
    warning: `${files[0]!.path}: column ${name} holds ${what} such as ${samples[0]}, and is kept as text; to convert them, give ${options}`,
  });
  if ([true, false].some((dayFirst) => allRead(TIMESTAMP, PATTERNS.timestamp, { dayFirst })))
    return keptAsText('dates', 'dateFormat or timestampFormat');
  if (samples.every((sample) => /^-?\d[\d.,' ]*,[\d.]+$/.test(sample)))
    return keptAsText('numbers', 'decimalSeparator');
  return { guess: 'text' };
}

import { jsonLines, type Files } from '../../support/folder.js';
import type { Phase } from '../stored.js';

/**
 * A sample is a pipeline whose stored state is kept as a fixture. A fixture is never recorded again, so the definition
 * and the first two rounds of input must stay as they are. To cover more, add a sample.
 */
export interface Sample {
  name: string;
  definition: Files;
  /** The release loaded the first round, and was killed during the second. The third arrives after the upgrade. */
  rounds: [Round, Round, Round];
  /** The release rebuilt these tables after the first round, so they are in their second generation. */
  rebuilt: string[];
  /** The kill left a batch of each of these tables open, in this phase. */
  open: Record<string, Phase>;
  /** The fixture must hold these kinds of stored thing for each table. `kindsOf` names them. */
  holds: Record<string, string[]>;
  /** On AWS, these take the place of entries of `holds`. */
  holdsOnAws?: Record<string, string[]>;
  /** These tables have no open batch, but read one that has, so the upgrade finds input waiting for them. */
  behind: string[];
  /** No input of these tables changes after the kill. */
  unchanged: string[];
  /** Each materialized view is refreshed by this technique in the third round. */
  techniques: Record<string, string>;
  /** Each table gives these warnings in the third round. */
  warnings: Record<string, RegExp>;
  /** After the third round, each table gives these rows for these expressions. The rows are sorted by their text. */
  expected: Record<string, [columns: string[], rows: string[]]>;
}

export interface Round {
  files: Files;
  /** Someone else appends these ids to each existing Iceberg table. Locally a folder stands in for the table. */
  iceberg?: Record<string, number[]>;
}

/** This Glue database holds the existing tables. Their files lie under `theirs/`. */
export const THEIRS = 'format_theirs';

export const ids = (...values: number[]) => jsonLines(...values.map((id) => ({ id })));

const clicks = (...rows: [number, string, string][]) =>
  jsonLines(...rows.map(([id, who, time]) => ({ id, who, at: `2024-01-01 ${time}:00` })));

/** Clicks 3 and 5 come twice, and click 6 comes after its windows have closed. */
export const CLICKS = [
  { 'clicks/1.json': clicks([1, 'ann', '10:05'], [2, 'bob', '10:20'], [3, 'ann', '11:10']) },
  { 'clicks/2.json': clicks([3, 'ann', '11:10'], [4, 'bob', '11:40'], [5, 'cy', '12:20']) },
  { 'clicks/3.json': clicks([5, 'cy', '12:20'], [6, 'ann', '10:25'], [7, 'dee', '12:40'], [8, 'bob', '14:00']) },
];

const WINDOW = ["date_format(opens, '%H:%i')", 'n'];

/** Both dialects have these three tables. Each has a window that holds clicks from before and after the upgrade. */
export const WINDOW_ROWS: Sample['expected'] = {
  tumbling: [WINDOW, ['10:00,2', '11:00,3', '12:00,3']],
  sliding: [WINDOW, ['09:30,2', '10:00,2', '10:30,2', '11:00,3', '11:30,3', '12:00,3', '12:30,1']],
  shifted: [WINDOW, ['09:15,1', '10:15,3', '11:15,1', '12:15,3']],
};

export const LATE = /^\d rows? came after the watermark/;

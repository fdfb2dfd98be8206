// A file in cases/ holds one DataFrame a line, as a Python expression over the tables of tables.sql.
//
//   …  # roughly    doubles need agree only to 12 digits
//   …  # lenient    spark.sql.ansi.enabled is off
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { UserError } from '../../lib/common/errors.js';
import { SourcePlaces } from '../../lib/pipeline/api/source-places.js';
import { PipeWriter } from '../../lib/pipeline/python/frames/pipe-writer.js';
import type { Plans } from '../../lib/pipeline/python/frames/plan.js';
import { queryToAthena } from '../../lib/sql/databricks/translate.js';
import { withTimeWindows } from '../../lib/sql/time-windows.js';
import type { Answer } from '../sql/athena/answers.js';
import { randomChains } from './chains.js';

export interface FrameCase {
  code: string;
  roughly: boolean;
  ansi: boolean;
}

/** Holds Spark's rows for a case, and the plans that the client made of it. Without plans, Python itself refused it. */
export interface Recording {
  label: string;
  answer: Answer;
  plan?: number;
  plans?: Plans;
}

const textOf = (path: string) => readFileSync(new URL(path, import.meta.url), 'utf8');

export const TABLES = textOf('tables.sql').trim();
export const TABLE_NAMES = [...TABLES.matchAll(/^(\w+) AS/gm)].map(([, name]) => name!);
export const PRELUDE = textOf('prelude.txt');
export const TOPICS = [
  ...readdirSync(new URL('cases/', import.meta.url)).map((file) => file.replace('.txt', '')),
  'chains',
];

const [CHAIN_SEED, CHAINS] = [1, 120];

export function caseOf(line: string): FrameCase {
  const [code, note] = line.split('  # ') as [string, string?];
  return { code, roughly: note === 'roughly', ansi: note !== 'lenient' };
}

export function casesOf(topic: string): FrameCase[] {
  const lines = topic === 'chains' ? randomChains(CHAIN_SEED, CHAINS) : textOf(`cases/${topic}.txt`).split('\n');
  return lines.filter((line) => line && !line.startsWith('#')).map(caseOf);
}

/** Ties a recording to its case and the tables, so that an edit cannot keep an old answer. */
export function labelOf(each: FrameCase): string {
  const digest = createHash('sha256')
    .update(JSON.stringify([TABLES, each]))
    .digest('hex');
  return `${digest.slice(0, 8)} ${each.code.slice(0, 50)}`;
}

export function recordingsFile(topic: string): URL {
  return new URL(`recorded/${topic}.jsonl`, import.meta.url);
}

export function recordingsOf(topic: string): Map<string, Recording> {
  const lines = existsSync(recordingsFile(topic))
    ? readFileSync(recordingsFile(topic), 'utf8').trimEnd().split('\n')
    : [];
  return new Map(lines.map((line) => JSON.parse(line) as Recording).map((recording) => [recording.label, recording]));
}

export function pipeOf({ plan, plans }: Pick<Recording, 'plan' | 'plans'>): string {
  if (!plans) throw new UserError('Python refused it');
  const placed = Object.entries(plans).map(
    ([id, each]) => [id, { ...each, place: { file: 'case.py', line: 1 } }] as const,
  );
  const context = {
    plans: Object.fromEntries(placed),
    settings: new Map(),
    places: new SourcePlaces(tmpdir()),
    notice() {},
  };
  return new PipeWriter(context).text(plan!).sql;
}

/** Returns a case as one query in Athena SQL, tables included. */
export function athenaSqlOf({ ansi }: FrameCase, recording: Recording): string {
  return withTimeWindows(queryToAthena({ sql: `WITH ${TABLES} (${pipeOf(recording)})`, ansi }, []).sql);
}

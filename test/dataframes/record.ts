import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Plans } from '../../lib/pipeline/python/frames/plan.js';
import { runPython } from '../../lib/pipeline/python/run-python.js';
import { answerOf, type Reply } from '../sql/databricks/spark.js';
import { labelOf, PRELUDE, TABLE_NAMES, TABLES, type FrameCase, type Recording } from './cases.js';

const SCRIPT = fileURLToPath(new URL('../../scripts/dataframe-answers.py', import.meta.url));

const tableSql = (name: string) => `WITH ${TABLES} SELECT * FROM ${name}`;

/** Each case gets DataFrames of its own. */
function functionOf({ code }: FrameCase, index: number): string {
  const frames = TABLE_NAMES.map((name) => `    ${name} = spark.table("${name}")\n`).join('');
  return `def case_${index}():\n${frames}    return ${code}\n`;
}

function inFolder<Result>(use: (folder: string) => Result): Result {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'lakeline-frames-')));
  try {
    return use(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Loads the cases as the views of one pipeline. */
export function plansOf(cases: FrameCase[]): Pick<Recording, 'plan' | 'plans'>[] {
  return inFolder((folder) => {
    writeFileSync(
      join(folder, 'tables.sql'),
      TABLE_NAMES.map((name) => `CREATE TEMPORARY VIEW ${name} AS ${tableSql(name)};`).join(''),
    );
    const text = `import dlt\n${PRELUDE}${cases.map((each, index) => `@dlt.view\n${functionOf(each, index)}`).join('')}`;
    const context = { folder, overrides: {} };
    const { declarations, plans } = runPython({
      files: [{ path: 'cases.py', text }],
      configuration: {},
      roots: [],
      context,
    });
    return declarations.map(({ plan }) => (plan === undefined ? {} : renumbered(plan, plans)));
  });
}

/** Keeps the plans that one DataFrame needs, numbered from 1 and without places, so that a case is recorded alike each time. */
function renumbered(root: number, all: Plans): Pick<Recording, 'plan' | 'plans'> {
  const ids = [String(root)];
  const numberOf = (id = '0') => (ids.includes(id) ? ids.indexOf(id) + 1 : ids.push(id));
  const plans: Plans = {};
  for (const id of ids) {
    const text = JSON.stringify(all[id], (key, value: unknown) => {
      if (key === 'place' || (key === 'common' && 'origin' in (value as object))) return undefined;
      if (key === 'views')
        return Object.fromEntries(
          Object.entries(value as object).map(([name, view]) => [name, numberOf(String(view))]),
        );
      return key === 'planId' ? String(numberOf(value as string)) : value;
    });
    if (text !== undefined) plans[numberOf(id)] = JSON.parse(text) as Plans[string];
  }
  return { plan: 1, plans };
}

/** `python` must have pyspark, and Java must be installed. */
export function recorded(python: string, cases: FrameCase[]): Recording[] {
  const replies = inFolder((folder) => {
    const request = {
      tables: Object.fromEntries(TABLE_NAMES.map((name) => [name, tableSql(name)])),
      code: PRELUDE + cases.map(functionOf).join(''),
      ansi: cases.map(({ ansi }) => ansi),
    };
    execFileSync(python, [SCRIPT, 'answers.json'], {
      cwd: folder,
      input: JSON.stringify(request),
      stdio: ['pipe', 'inherit', 'inherit'],
    });
    return JSON.parse(readFileSync(join(folder, 'answers.json'), 'utf8')) as Reply[];
  });
  return plansOf(cases).map((plans, index) => {
    const each = cases[index]!;
    return {
      label: labelOf(each),
      answer: answerOf({ ...each, sql: `SELECT ${each.code}` }, replies[index]!, false),
      ...plans,
    };
  });
}

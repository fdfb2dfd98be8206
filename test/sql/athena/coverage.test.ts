import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { queryFromText } from '../../../lib/sql/parse/query.js';
import { descendants } from '../../../lib/sql/walk.js';
import { FAILS, recordedAnswers } from './answers.js';
import { blocksOf, isQuery, TOPICS } from './cases.js';
import { FUNCTIONS, PAGE, withFunctionList } from './function-list.js';

/** Returns the functions called by the cases to which Trino gave at least one value. */
function provenFunctions(topic: string): string[] {
  const recorded = recordedAnswers(topic);
  return blocksOf(topic)
    .flatMap(({ table, cases }) =>
      cases.filter((each) => {
        const answer = recorded(table, each);
        return answer !== FAILS && answer.slice(1).some(Boolean);
      }),
    )
    .flatMap(({ sql }) => descendants(queryFromText(isQuery(sql) ? sql : `SELECT ${sql}`)))
    .flatMap((node) => (node.kind === 'call' ? [node.name] : []));
}

test('every function has a case with a recorded value', () => {
  const proven = new Set(TOPICS.flatMap(provenFunctions));
  expect(FUNCTIONS.filter((name) => !proven.has(name))).toEqual([]);
});

test('no function is defined twice', () => {
  expect(FUNCTIONS.filter((name, index) => FUNCTIONS.indexOf(name) < index)).toEqual([]);
});

test('the documented list of functions is current', () => {
  const page = readFileSync(PAGE, 'utf8');
  expect(page).toContain('\n## Functions\n');
  expect(page, 'run: npx jiti scripts/athena-functions.ts docs').toBe(withFunctionList(page));
});

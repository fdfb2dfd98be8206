import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { queryFromText } from '../../../lib/sql/parse/query.js';
import { descendants } from '../../../lib/sql/walk.js';
import { FAILS } from '../athena/answers.js';
import { isQuery } from '../athena/cases.js';
import { casesOf, labelOf, recordedAnswers, TOPICS } from './cases.js';
import { FUNCTION_NAMES, PAGE, withFunctionList } from './function-list.js';

/** Returns the functions called by the cases to which Spark gave at least one value. */
function provenFunctions(topic: string): string[] {
  const recorded = recordedAnswers(topic);
  return casesOf(topic)
    .filter((each) => {
      const answer = recorded.get(labelOf(each));
      return answer && answer.slice(1).some((cell) => cell !== FAILS && cell !== null);
    })
    .flatMap(({ sql }) => descendants(queryFromText(isQuery(sql) ? sql : `SELECT ${sql}`, 'databricks')))
    .flatMap((node) => (node.kind === 'call' ? [node.name] : []));
}

test('every function has a case with a recorded value', () => {
  const proven = new Set(TOPICS.flatMap(provenFunctions));
  expect(FUNCTION_NAMES.filter((name) => !proven.has(name))).toEqual([]);
  expect(FUNCTION_NAMES.length).toBeGreaterThan(200);
});

test('the docs list every function', () => {
  const page = readFileSync(PAGE, 'utf8');
  expect(page).toContain(`There are ${FUNCTION_NAMES.length},`);
  expect(page).toBe(withFunctionList(page));
});

import { passingRepeats } from './operands.js';
import { integer, type Site, type Value } from './values.js';

/** A result beyond the last test is the ELSE. */
function branchesSql(tests: string[], results: Value[]): string {
  return results
    .map(({ sql }, index) => (index < tests.length ? `WHEN ${tests[index]} THEN ${sql}` : `ELSE ${sql}`))
    .join(' ');
}

export function searchedCase(tests: string[], results: Value[]): Value {
  return { sql: `(CASE ${branchesSql(tests, results)} END)`, type: results[0]!.type };
}

/**
 * Writes a CASE whose tests each compare the same value with an option. For a long value, a lambda finds only the
 * branch's number, so that the results stay lazy and may hold aggregates.
 */
export function matchingCase(
  pairs: [Value, Value][],
  test: (pair: Value[]) => string,
  results: Value[],
  site: Site,
): Value {
  const tests = pairs.map(test);
  const numbers = pairs.map((_, index) => integer(index + 1));
  const values = [pairs[0]![0], ...pairs.map(([, option]) => option)];
  const branch = passingRepeats(tests.join(' '), values, site, ([value, ...options]) =>
    searchedCase(
      options.map((option) => test([value!, option])),
      numbers,
    ),
  );
  if (!branch) return searchedCase(tests, results);
  return {
    sql: `(CASE ${branch.sql} ${branchesSql(
      numbers.map(({ sql }) => sql),
      results,
    )} END)`,
    type: results[0]!.type,
  };
}

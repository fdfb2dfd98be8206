import { UsageError, UserError } from '../../common/errors.js';
import { counted, seconds } from '../../common/formatting.js';
import { suggest } from '../../common/suggest.js';
import { DefinitionError, formatProblem, type Problem } from '../../pipeline/problems.js';
import { findTestFiles } from '../../testing/cases/files.js';
import { runTest } from '../../testing/cases/run-test.js';
import { readTestFile, type TestCase } from '../../testing/cases/test-file.js';
import { FAILED, USAGE } from '../exit-codes.js';
import { print, printable, printProblems, stdoutColors } from '../output/terminal.js';
import { failureText } from '../output/test-failures.js';
import { checkFolder } from '../target/local-pipeline.js';

export interface TestOptions {
  name?: string;
  conf?: Record<string, string>;
}

type TestResult = 'passed' | 'failed' | 'could not run';

export async function test(folder: string, { name, conf = {} }: TestOptions): Promise<number> {
  const started = performance.now();
  const { green, red, yellow, bold } = stdoutColors;
  const marks = { passed: green('pass '), failed: red('FAIL '), 'could not run': yellow('ERROR') };
  const results: TestResult[] = [];
  const told = new Set<string>();
  let file: string | undefined;
  // The running test is allowed to end, so that it removes its work files. A second Ctrl-C quits at once.
  let stopped = false;
  process.once('SIGINT', () => (stopped = true));
  for (const each of chosenTests(folder, name)) {
    if (stopped) throw new UserError(`stopped after ${counted(results.length, 'test')}`);
    if (each.location.file !== file) print(bold(printable((file = each.location.file))));
    const { result, details, problems } = await outcomeOf(folder, each, conf);
    results.push(result);
    print([`  ${marks[result]} ${printable(each.name)}`, ...details].join('\n'));
    // A mistake in the definition affects every test, so it is printed only once.
    printProblems(problems.filter((problem) => !told.has(formatProblem(problem))));
    for (const problem of problems) told.add(formatProblem(problem));
  }
  const totals = Object.keys(marks).flatMap((result) => {
    const count = results.filter((each) => each === result).length;
    return count > 0 ? [`${count} ${result}`] : [];
  });
  print(`\n${counted(results.length, 'test')} in ${seconds(performance.now() - started)}: ${totals.join(', ')}.`);
  return results.includes('could not run') ? USAGE : results.includes('failed') ? FAILED : 0;
}

/** Throws rather than choose no tests, since an empty run would pass and check nothing. */
function chosenTests(folder: string, wanted = ''): TestCase[] {
  checkFolder(folder);
  const files = findTestFiles(folder).map((file) => readTestFile(folder, file));
  if (files.length === 0)
    throw new UsageError(
      `${folder} has no tests; add a file whose name ends in .test.yaml, such as tests/orders.test.yaml`,
    );
  const problems = files.flatMap((file) => file.problems);
  if (problems.length > 0) throw new DefinitionError(problems);
  const all = files.flatMap(({ tests }) => tests);
  const chosen = all.filter(({ name, location }) =>
    [name, location.file].some((text) => text.toLowerCase().includes(wanted.toLowerCase())),
  );
  if (chosen.length > 0) return chosen;
  throw new UsageError(
    `no test's name or file holds "${wanted}"${suggest(
      wanted,
      all.map(({ name }) => name),
    )}`,
  );
}

async function outcomeOf(
  folder: string,
  each: TestCase,
  configuration: Record<string, string>,
): Promise<{ result: TestResult; details: string[]; problems: Problem[] }> {
  try {
    const failures = await runTest(folder, each, configuration);
    return { result: failures.length > 0 ? 'failed' : 'passed', details: failures.map(failureText), problems: [] };
  } catch (error) {
    if (!(error instanceof DefinitionError)) throw error;
    return { result: 'could not run', details: [], problems: error.problems };
  }
}

import { UserError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import type { Graph, Location } from '../../pipeline/graph.js';
import { DefinitionError } from '../../pipeline/problems.js';
import type { UpdateResult } from '../api.js';
import { ItemError } from '../given/item-error.js';
import { loadSubject } from '../subject.js';
import { TestRun } from '../test-run.js';
import { UpdateError } from '../update-result.js';
import { mistake } from './entry.js';
import { diffRows, type RowDiff } from './row-diff.js';
import type { Check, Gift, Step, TestCase } from './test-file.js';

/** A failure is something that is not as a test expects. */
export interface Failure {
  location: Location;
  message: string;
  diff?: RowDiff;
}

/** Runs steps until one fails. A mistake in the test or the definition is thrown, as a `DefinitionError`. */
export async function runTest(folder: string, test: TestCase, overrides: Record<string, string>): Promise<Failure[]> {
  const options = { ...test.options, configuration: { ...overrides, ...test.options.configuration } };
  const subject = await at(test.location, () => loadSubject(folder, options));
  const run = new TestRun(subject);
  try {
    for (const step of test.steps) {
      const failures = await runStep(run, step, subject.graph);
      if (failures.length > 0) return failures;
    }
    return [];
  } finally {
    run.close();
  }
}

async function runStep(
  run: TestRun,
  { gifts, update, checks, error, location }: Step,
  graph: Graph,
): Promise<Failure[]> {
  for (const gift of gifts) give(run, gift);
  const outcome = await at(location, () =>
    run.update(update).catch((thrown: unknown) => {
      if (thrown instanceof UpdateError) return thrown;
      throw thrown;
    }),
  );
  if (outcome instanceof UpdateError) {
    if (!error) return [{ location, message: `the update failed: ${outcome.message}` }];
    if (!outcome.message.includes(error.text))
      return [
        { location: error.location, message: `the update failed, but not with "${error.text}": ${outcome.message}` },
      ];
  } else if (error)
    return [{ location: error.location, message: `the update was to fail with "${error.text}", but passed` }];

  const failures: Failure[] = [];
  for (const check of checks) {
    const failure = await at(check.location, () => verify(run, check, outcome as UpdateResult, graph));
    if (failure) failures.push({ location: check.location, ...failure });
  }
  return failures;
}

function give(run: TestRun, gift: Gift): void {
  try {
    if (gift.kind === 'file') run.giveFile(gift.path, gift.contents);
    else if (gift.kind === 'messages')
      run.giveMessages(
        gift.topic,
        gift.messages.map(({ message }) => message),
      );
    else
      run[gift.kind](
        gift.name,
        gift.written.rows.map(({ values }) => values),
        { schema: gift.written.schema },
      );
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const items = gift.kind === 'file' ? [] : gift.kind === 'messages' ? gift.messages : gift.written.rows;
    const item = error instanceof ItemError ? items[error.index ?? -1] : undefined;
    throw mistake((item ?? gift).location, error.message);
  }
}

async function verify(
  run: TestRun,
  check: Check,
  result: UpdateResult,
  graph: Graph,
): Promise<Omit<Failure, 'location'> | undefined> {
  const counted = (what: string, actual: number, expected: number): { message: string } | undefined =>
    actual === expected ? undefined : { message: `${what}: expected ${expected}, got ${actual}` };
  switch (check.kind) {
    case 'count': {
      const counts = member(result.counts, check.table, 'counts', graph);
      return counted(`${check.table}, ${check.count}`, counts[check.count], check.expected);
    }
    case 'expectation': {
      const rules = member(result.expectations, check.dataset, 'expectations', graph);
      const rule = Object.keys(rules).find((name) => name.toLowerCase() === check.rule.toLowerCase());
      if (rule === undefined)
        throw new UserError(`${check.dataset} has no rule "${check.rule}"${suggest(check.rule, Object.keys(rules))}`);
      return counted(`${check.dataset}, ${rule} ${check.count}`, rules[rule]![check.count], check.expected);
    }
    case 'warnings': {
      const absent = check.texts.filter((text) => !result.warnings.some((warning) => warning.includes(text)));
      const others = result.warnings.filter((warning) => !check.texts.some((text) => warning.includes(text)));
      const lines = [
        ...absent.map((text) => `no warning holds "${text}"`),
        ...others.map((text) => `unexpected warning: ${text}`),
      ];
      return lines.length > 0 ? { message: lines.join('\n') } : undefined;
    }
    default: {
      const read = { rows: 'readRows', changes: 'readChanges', query: 'readQuery' } as const;
      const diff = diffRows(check.written, await run[read[check.kind]](check.of));
      const what = check.kind === 'query' ? 'the rows of the query' : `the ${check.kind} of ${check.of}`;
      return diff.differences.length > 0
        ? { message: `${what} ${diff.misordered ? 'are in another order' : 'differ'}`, diff }
        : undefined;
    }
  }
}

function member<Item>(byDataset: Record<string, Item>, name: string, what: string, { datasets }: Graph): Item {
  if (Object.hasOwn(byDataset, name)) return byDataset[name]!;
  const names = datasets.map((dataset) => dataset.name);
  throw new UserError(
    names.includes(name)
      ? `this update has no ${what} for ${name}: the dataset has none, was given rows, or did not run${suggest('', Object.keys(byDataset))}`
      : `there is no dataset "${name}"${suggest(name, names)}`,
  );
}

/** Runs `work`, and gives this location to a mistake that has none of its own. */
async function at<Result>(location: Location, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof UserError && !(error instanceof DefinitionError) ? mistake(location, error.message) : error;
  }
}

import type { Location } from '../../pipeline/graph.js';
import { DefinitionError, type Problem } from '../../pipeline/problems.js';
import type { ExpectationCounts, Message, RowCounts, TestOptions, UpdateOptions } from '../api.js';
import { Entry } from './entry.js';
import { readBeside, textOf } from './files.js';
import { readRows, type WrittenRows } from './rows.js';

export interface TestCase {
  name: string;
  options: TestOptions;
  steps: Step[];
  location: Location;
}

/** A step gives its inputs, runs one update, and checks the outcome. */
export interface Step {
  gifts: Gift[];
  update: UpdateOptions;
  checks: Check[];
  /** The update's error must hold this text. */
  error?: { text: string; location: Location };
  location: Location;
}

export type Gift = { location: Location } & (
  | { kind: 'give' | 'replace'; name: string; written: WrittenRows }
  | { kind: 'file'; path: string; contents: string | Uint8Array }
  | { kind: 'messages'; topic: string; messages: { message: Message; location: Location }[] }
);

export type Check = { location: Location } & (
  | { kind: 'rows' | 'changes' | 'query'; of: string; written: WrittenRows }
  | { kind: 'count'; table: string; count: keyof RowCounts; expected: number }
  | { kind: 'expectation'; dataset: string; rule: string; count: keyof ExpectationCounts; expected: number }
  | { kind: 'warnings'; texts: string[] }
);

/** Returns the tests of a file, and the first mistake of each test that has any. */
export function readTestFile(folder: string, file: string): { tests: TestCase[]; problems: Problem[] } {
  const problems: Problem[] = [];
  const attempt = <Item>(read: () => Item[]): Item[] => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof DefinitionError)) throw error;
      problems.push(...error.problems);
      return [];
    }
  };
  const entries = attempt(() => {
    const root = Entry.of(file, textOf(readBeside(folder, { file: '.', line: 1 }, file)));
    if (root.kind === 'list' && root.list('').length > 0) return root.list('');
    throw root.mistake('a test file is a list of tests, each of which starts with "- test: its name"');
  });
  const tests: TestCase[] = [];
  for (const entry of entries) tests.push(...attempt(() => [readTest(entry, folder, tests)]));
  return { tests, problems };
}

function readTest(entry: Entry, folder: string, earlier: TestCase[]): TestCase {
  const early = STEP_KEYS.find((key) => entry.map('a test').has(key));
  if (early) throw entry.map('').get(early)!.mistake(`${early} belongs in a step; put it under "steps:", after a "-"`);
  const { test, configuration, only, readFolder, steps } = entry.fields('a test', [
    'test',
    'configuration',
    'only',
    'readFolder',
    'steps',
  ]);
  if (!test) throw entry.mistake('a test needs a name; start it with "- test: its name"');
  const name = test.text("a test's name");
  const twin = earlier.find((other) => other.name === name);
  if (twin) throw test.mistake(`the test at line ${twin.location.line} has this name too; rename one`);
  if (!steps?.list('steps').length) throw entry.mistake('a test needs "steps:", with one step or more');
  return {
    name,
    options: {
      configuration: Object.fromEntries(each(configuration, 'configuration', (key, value) => [[key, value.text(key)]])),
      only: names(only, 'only'),
      readFolder: readFolder?.flag('readFolder'),
    },
    steps: steps.list('steps').map((step) => readStep(step, folder)),
    location: entry.location,
  };
}

const STEP_KEYS = ['give', 'replace', 'giveFiles', 'giveMessages', 'update', 'expect'] as const;

function readStep(entry: Entry, folder: string): Step {
  const step = entry.fields('a step', STEP_KEYS);
  const gifts: Gift[] = [
    ...(['replace', 'give'] as const).flatMap((kind) =>
      each(step[kind], kind, (name, rows) => [
        { kind, name, written: readRows(rows, name, folder, true), location: rows.location },
      ]),
    ),
    ...each(step.giveFiles, 'giveFiles', (path, file) => [
      { kind: 'file' as const, path, contents: readContents(file, path, folder), location: file.location },
    ]),
    ...each(step.giveMessages, 'giveMessages', (topic, list) => [
      { kind: 'messages' as const, topic, messages: list.list(topic).map(readMessage), location: list.location },
    ]),
  ];
  const update = step.update ? readUpdate(step.update) : {};
  return { gifts, update, checks: [], ...(step.expect && readExpect(step.expect, folder)), location: entry.location };
}

function readContents(entry: Entry, path: string, folder: string): string | Uint8Array {
  const { file } = entry.kind === 'map' ? entry.fields(path, ['file']) : {};
  if (file) return readBeside(folder, file.location, file.text('file')).bytes;
  if (entry.kind !== 'scalar') throw entry.mistake(`give ${path} its text on the lines below a "|", or { file: PATH }`);
  const data = entry.data();
  return data instanceof Uint8Array ? data : entry.text(path);
}

function readMessage(entry: Entry): { message: Message; location: Location } {
  const { key, value, partition, timestamp, headers } = entry.fields('a message', [
    'key',
    'value',
    'partition',
    'timestamp',
    'headers',
  ]);
  if (!value) throw entry.mistake('a message needs a value; in a tombstone it is null');
  const message = {
    key: key?.data(),
    value: value.data(),
    partition: partition?.count('partition'),
    timestamp: timestamp?.data(),
    headers: Object.fromEntries(
      each(headers, 'headers', (name, header) => [[name, header.kind === 'nothing' ? null : header.text(name)]]),
    ),
  };
  return { message: message as Message, location: entry.location };
}

function readUpdate(entry: Entry): UpdateOptions {
  const { refresh, fullRefresh, fullRefreshAll } = entry.fields('update', ['refresh', 'fullRefresh', 'fullRefreshAll']);

  return {
    refresh: names(refresh, 'refresh'),
    fullRefresh: names(fullRefresh, 'fullRefresh'),
    fullRefreshAll: fullRefreshAll?.flag('fullRefreshAll'),
  };
}

function readExpect(entry: Entry, folder: string): Pick<Step, 'checks' | 'error'> {
  const expect = entry.fields('expect', ['rows', 'changes', 'queries', 'counts', 'expectations', 'warnings', 'error']);
  const { error, warnings } = expect;
  const ofResult = expect.counts ?? expect.expectations ?? warnings;
  if (error && ofResult)
    throw ofResult.mistake('an update that fails has no counts or warnings; remove these, or the error');
  const checks: Check[] = [
    ...(['rows', 'changes'] as const).flatMap((kind) =>
      each(expect[kind], kind, (of, rows) => [
        { kind, of, written: readRows(rows, of, folder, false), location: rows.location },
      ]),
    ),
    ...(expect.queries?.list('queries') ?? []).map((query) => readQuery(query, folder)),
    ...each(expect.counts, 'counts', (table, counts) =>
      readCounts(counts, table, ['written', 'deleted', 'dropped', 'duplicates']).map((count) => ({
        kind: 'count' as const,
        table: table.toLowerCase(),
        ...count,
      })),
    ),
    ...each(expect.expectations, 'expectations', (dataset, rules) =>
      each(rules, dataset, (rule, counts) =>
        readCounts(counts, rule, ['passed', 'failed']).map((count) => ({
          kind: 'expectation' as const,
          dataset: dataset.toLowerCase(),
          rule,
          ...count,
        })),
      ),
    ),
  ];
  if (warnings) {
    const texts = warnings.list('warnings').map((warning) => warning.text('a warning'));
    checks.push({ kind: 'warnings', texts, location: warnings.location });
  }
  return { checks, error: error && { text: error.text('error'), location: error.location } };
}

function readQuery(entry: Entry, folder: string): Check {
  const { sql, rows } = entry.fields('a query', ['sql', 'rows']);
  if (!sql || !rows) throw entry.mistake('a query needs both sql and rows');
  return {
    kind: 'query',
    of: sql.text('sql'),
    written: readRows(rows, 'the query', folder, false),
    location: sql.location,
  };
}

function readCounts<Count extends string>(
  entry: Entry,
  name: string,
  known: readonly Count[],
): { count: Count; expected: number; location: Location }[] {
  if (entry.kind !== 'map' || entry.map(name).size === 0)
    throw entry.mistake(`give ${name} its counts, as in { ${known.map((count) => `${count}: 0`).join(', ')} }`);
  entry.fields(name, known);
  return each(entry, name, (count, number) => [
    { count: count as Count, expected: number.count(count), location: number.location },
  ]);
}

function names(list: Entry | undefined, key: string): string[] | undefined {
  return list?.list(key).map((name) => name.text('a name'));
}

function each<Item>(entry: Entry | undefined, what: string, read: (name: string, member: Entry) => Item[]): Item[] {
  return [...(entry?.map(what) ?? [])].flatMap(([name, member]) => read(name, member));
}

import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { formatProblem } from '../../lib/pipeline/problems.js';
import { runTest } from '../../lib/testing/cases/run-test.js';
import { readTestFile } from '../../lib/testing/cases/test-file.js';
import { lakeline } from '../support/cli.js';
import { definitionFiles, tempFolder, type Files } from '../support/folder.js';
import { SHOP } from './support.js';

const COPY = 'CREATE MATERIALIZED VIEW copy AS SELECT * FROM db.t';
const folderOf = (sql: string, yaml: string, more: Files = {}) =>
  tempFolder({ ...definitionFiles(sql), 'tests/a.test.yaml': yaml.replace(/^\n/, ''), ...more });

it("passes the example's tests, picks them by name, and writes nothing", async () => {
  const before = readdirSync('examples/cdc');
  const [all, one] = await Promise.all([
    lakeline(['test', 'examples/cdc']),
    lakeline(['test', 'examples/cdc', '--name', 'LATE']),
  ]);
  expect(all).toMatchObject({ exitCode: 0, stderr: '', stdout: expect.stringMatching(/: 2 passed\.$/) });
  expect(one.stdout).toMatch(/^tests\/customers.test.yaml\n {2}pass {2}a late change.*\n\n1 test in/);
  expect(readdirSync('examples/cdc')).toEqual(before);
});

it('prints missing, unexpected and changed rows, and every other kind of failure', async () => {
  const folder = folderOf(
    SHOP,
    `
- test: rows
  steps:
    - give:
        bronze: [{ id: 1, amount: 1, s: a }, { id: 2, amount: 2, s: "" }, { id: 2, amount: 2, s: "" }, { id: 4, amount: 4, s: "\\e[1m" }]
      expect:
        rows:
          bronze: [{ id: 1, amount: 1.001, s: a }, { id: 2, amount: 2.00, s: "" }, { id: 3, amount: 3 }]
        queries:
          - { sql: SELECT id FROM silver WHERE id < 3 ORDER BY id DESC, rows: [id: 1, id: 2] }
        counts: { silver: { written: 3, duplicates: 0 } }
        expectations: { silver: { positive: { failed: 1 } } }
        warnings: [rescued]
    - expect: { error: never reached }
- test: fails
  steps: [give: { bronze: [amount: 1, id: null] }]
- test: passes
  steps: [{ give: { silver: [] }, expect: { error: has_id } }]
`,
  );
  const { exitCode, stdout, stderr } = await lakeline(['test', folder], { env: { CI: '1', NO_COLOR: '' } });
  expect({ exitCode, stderr }).toEqual({ exitCode: 1, stderr: '' });
  expect(stdout.replace(/ in [\d.]+ s/, '')).toMatchInlineSnapshot(`
    "tests/a.test.yaml
      FAIL  rows
            tests/a.test.yaml:7: the rows of bronze differ
                        id  amount                                         s
            ──────────  ──  ─────────────────────────────────────────────  ───────────
            changed     1   1 (expected 1.001, which is no decimal(10,2))  a
            missing     3   3                                              NULL
            unexpected  2   2                                              ""
            unexpected  4   4                                              "\\u001b[1m"
            (1 row as expected)
            tests/a.test.yaml:9: the rows of the query are in another order
                     id
            ───────  ──────────────
            changed  2 (expected 1)
            changed  1 (expected 2)
            tests/a.test.yaml:10: silver, duplicates: expected 0, got 1
            tests/a.test.yaml:11: silver, positive failed: expected 1, got 0
            tests/a.test.yaml:12: no warning holds "rescued"
      FAIL  fails
            tests/a.test.yaml:15: the update failed: silver: a record breaks the expectation has_id of silver: {"id":null,"amount":null}. It came from given://bronze/000001.json. Correct the rule or the query, and run again
      FAIL  passes
            tests/a.test.yaml:17: the update was to fail with "has_id", but passed

    3 tests: 3 failed."
  `);
});

it('exits with 2 for a mistake, and when there is no test to run', async () => {
  const two = '- { test: first, steps: [{}] }\n- { test: second, steps: [{}] }';
  const [none, unmatched, broken] = await Promise.all([
    lakeline(['test', tempFolder(definitionFiles(SHOP))]),
    lakeline(['test', folderOf(SHOP, two), '--name', 'frist']),
    lakeline(['test', folderOf('CREATE VIEW v AS SELECT * FROM ${table}', two), '--conf', 'table=t']),
  ]);
  expect([none, unmatched, broken].map(({ exitCode }) => exitCode)).toEqual([2, 2, 2]);
  expect(none.stderr).toContain('has no tests; add a file whose name ends in .test.yaml');
  expect(unmatched.stderr).toContain('did you mean "first"?');
  expect(broken.stderr).toMatch(/^pipeline.sql:1: error: v: there is no dataset "t".*$/);
  expect(broken.stdout).toMatch(/: 2 could not run\.$/);
});

async function faultsOf(sql: string, yaml: string, more?: Files) {
  const folder = folderOf(sql, yaml, more);
  const { tests, problems } = readTestFile(folder, 'tests/a.test.yaml');
  if (problems.length > 0) return problems.map(formatProblem).join('\n');
  return runTest(folder, tests[0], {}).then(
    (failures) => failures.map(({ location, message }) => `${location.line}: ${message}`).join('\n'),
    (error) => error.message,
  );
}

it('reads values by their columns, from YAML, CSV text and CSV files', async () => {
  const csv =
    '\uFEFFcode;Price;day;tags;note;\r\n\r\n007;12345678901234567.89;2024-01-31;"[""a""]";"";\r\nno;1;"";;"a;\nb";\r\n';
  const yaml = `
- test: values
  steps:
    - give:
        db.t: { file: rows.csv, schema: 'price DECIMAL(20,2), tags ARRAY<STRING>' }
      expect:
        rows:
          copy:
            - &no { code: no, price: 1.0, note: "a;\\nb" }
            - { <<: *no, code: 007, price: 12345678901234567.89, day: 2024-01-31, tags: [a], note: '' }
        queries:
          - sql: SELECT DISTINCT typeof(day) AS type, 0.1e0 + 0.2e0 AS sum FROM copy
            rows: |
              type | sum
              date | 0.3
    - replace:
        db.t: [{ code: 1.50 }]
      expect: { rows: { copy: [{ code: '1.5' }] } }
`;
  expect(await faultsOf(COPY, yaml, { 'tests/rows.csv': Buffer.from(csv, 'utf16le') })).toBe(
    '17: the rows of copy differ',
  );
});

it('gives messages, files and configuration, and checks changes', async () => {
  const sql = `
    CREATE STREAMING TABLE raw AS SELECT from_utf8(key) AS key, from_utf8(value) AS value FROM STREAM read_kafka(subscribe => '\${topic}');
    CREATE MATERIALIZED VIEW lines TBLPROPERTIES ('delta.enableChangeDataFeed' = 'true') AS SELECT n FROM read_files('in.csv');`;
  const yaml = `
- test: messages
  configuration: { topic: 1.50 }
  steps:
    - giveMessages:
        1.50: [{ key: 007, value: { n: 1.50, s: '1', code: 007, ok: true }, partition: 1, timestamp: 2024-01-31 10:00 }]
      giveFiles: { in.csv: { file: in.csv } }
      expect: { rows: { raw: [{ key: 007, value: '{"n":1.50,"s":"1","code":"007","ok":true}' }] }, warnings: [] }
    - giveFiles: { in.csv: "n\\n1\\n3" }
      update: { refresh: [lines] }
      expect: { changes: { lines: [{ n: 2, _change_type: delete }, { n: 3, _change_type: insert }] } }
`;
  expect(await faultsOf(sql, yaml, { 'tests/in.csv': 'n\n1\n2\n' })).toBe('');
});

const step = (text: string) => `- test: a\n  steps:\n    - ${text.replaceAll('\n', '\n      ')}\n`;
const expecting = (text: string) => step(`give: { silver: [] }\nexpect:\n  ${text}`);

it.each([
  ['', ':1: error: a test file is a list of tests'],
  ['- test: a\n  steps: [\n- b', ':3: error: this is not valid YAML'],
  ['- test: a\n  step: []', ':2: error: a test has no key "step"; did you mean "steps"?'],
  ['- test: a\n  give: {}', ':2: error: give belongs in a step'],
  ['- { test: a, only: [gild], steps: [{}] }', ':1: error: there is no dataset "gild"'],
  ['- test: a\n\tsteps: []', ':2: error: this is not valid YAML for a test: indent with spaces'],
  ['- test: a\n  steps: []', ':1: error: a test needs "steps:"'],
  [step('{}') + step('{}'), ':4: error: the test at line 1 has this name too'],
  [step('give: {}\nexpcet: {}'), ':4: error: a step has no key "expcet"; did you mean "expect"?'],
  [step('give:\n  bronze:'), ':4: error: the rows of bronze are missing; for none, write []'],
  [
    step('give:\n  bronze:\n    id\n    1'),
    ':4: error: the rows of bronze must be a list, or CSV text on the lines below a "|"',
  ],
  [step('give:\n  bronze: [{ id:1 }]'), ':4: error: "id:1" has no value; put a space after its colon'],
  [step('give:\n  bronze: &a [{ id: *a }]'), ':4: error: this is nested too deeply'],
  [
    step('give:\n  bronze: |\n    id,amount\n    1,2\n    1,2,5'),
    ':7: error: this row has 3 cells, and the first line names 2',
  ],
  [
    step('give:\n  bronze: |\n    id,amount\n    1,2\n    1,2.555'),
    ':7: error: row 2 for bronze: amount is decimal(10,2), which cannot hold 2.555',
  ],
  [step('give:\n  bronze: { file: none.csv }'), ':4: error: there is no file tests/none.csv'],
  [step('give:\n  bronze: { file: latin.csv }'), 'tests/latin.csv:2: error: this is not UTF-8 text'],
  [step('give:\n  bronse: []'), ':4: error: there is no dataset or source "bronse"; did you mean "bronze"?'],
  [expecting('gold: []'), ':5: error: expect has no key "gold"; choose from rows, '],
  [expecting('counts: { gold: {} }'), ':5: error: give gold its counts'],
  [expecting('error: x\n  warnings: []'), ':6: error: an update that fails has no counts or warnings'],
  [expecting('rows:\n    gold: |\n      totl\n'), ':7: error: there is no column "totl"; did you mean "total"?'],
  [
    expecting('expectations: { silver: { has_id: { failed: 0 } } }'),
    ':5: error: this update has no expectations for silver',
  ],
])('reports a mistake at its line: %j', async (yaml, fault) => {
  expect(await faultsOf(SHOP, yaml, { 'tests/latin.csv': Buffer.from('name\né', 'latin1') })).toContain(fault);
});

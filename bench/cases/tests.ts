import { inTurns, lakeline, writeFiles } from '../measuring.js';
import { printTable, printTarget, shown } from '../report.js';
import { scaled, type Settings } from '../settings.js';

const PIPELINE = `
CREATE STREAMING TABLE bronze AS SELECT * FROM STREAM read_files('landing', format => 'csv');
CREATE STREAMING TABLE silver (CONSTRAINT sold EXPECT (quantity > 0) ON VIOLATION DROP ROW)
  TBLPROPERTIES ('lakeline.quarantine' = 'returns')
  AS SELECT id, upper(country) AS country, quantity FROM STREAM(bronze);
CREATE MATERIALIZED VIEW gold AS SELECT country, sum(quantity) AS sold FROM silver GROUP BY country;`;

/** Returns a test that runs two updates and checks the tables after each. */
function test(name: string): string {
  return `
- test: ${name}
  steps:
    - give: { bronze: [{ id: 1, country: fr, quantity: 2 }, { id: 2, country: fr, quantity: -1 }] }
      expect: { rows: { returns: [{ id: 2 }] } }
    - give: { bronze: [{ id: 3, country: fr, quantity: 5 }] }
      expect: { rows: { gold: [{ country: FR, sold: 7 }] } }`;
}

/** Times one unit test, by what a suite takes beyond its first test. The first test also pays for starting. */
export function tests(settings: Settings): void {
  const { folder, rounds } = settings;
  const more = scaled(50, settings);
  const suite = [test('first'), ...Array.from({ length: more }, (_, index) => test(`number ${index}`))];
  writeFiles(folder, { 'pipeline.sql': PIPELINE, 'all.test.yaml': suite.join('') });
  const [one, all] = inTurns(rounds, [
    () => lakeline('test', folder, '--name', 'first'),
    () => lakeline('test', folder),
  ]);
  const each = (all!.seconds - one!.seconds) / more;
  printTable([
    ['One test', shown(one!)],
    [`${more + 1} tests`, shown(all!)],
    ['Each further test', `${each.toFixed(2)} s (${((all!.cpuSeconds! - one!.cpuSeconds!) / more).toFixed(2)} s CPU)`],
  ]);
  printTarget('seconds for a test of two updates', each, 0.5);
}

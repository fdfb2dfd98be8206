import { expect, it } from 'vitest';
import { loadPipeline } from '../../lib/pipeline/load/load.js';
import { lakeline } from '../support/cli.js';
import { tempFolder } from '../support/folder.js';

const saving = (...calls: string[]) =>
  tempFolder({
    'pipeline.ts': `import { pipeline } from 'lakeline';
      const p = pipeline();
      p.materializedView('sales', { query: "SELECT 'north' AS region, 2 AS n", expectOrDrop: { some: 'n > 0' }, quarantine: 'odd' });
      p.temporaryView('unpublished', { from: 'sales' });
      ${calls.map((call) => `p.savedQuery(${call});`).join('\n')}
      export default p;`,
  });

it('keeps saved queries in the order of their declaration', () => {
  const folder = saving(`'B', { query: 'SELECT 2' }`, `'a', { query: 'SELECT 1, 2', title: 'One', chart: 'line' }`);
  expect(loadPipeline(folder).graph.savedQueries).toMatchObject([
    { name: 'b', title: 'B', chart: 'table', query: { sql: 'SELECT 2' } },
    { name: 'a', title: 'One', chart: 'line' },
  ]);
});

it('validate reports each mistake in a saved query at its line, and none in the right ones', async () => {
  const wrong = {
    [`'a', { query: 'SELECT regoin FROM sales' }`]: 'did you mean "region"',
    [`'b', { query: 'SELECT * FROM sale' }`]: 'did you mean "sales"',
    [`'c', { query: 'SELECT * FROM unpublished' }`]: 'no table or published view',
    [`'d', { query: 'SELECT * FROM STREAM(sales)' }`]: 'not files or streams',
    [`'e', { query: 'SELECT n, region FROM sales', chart: 'bar' }`]: '"region" is varchar',
    [`'f', { query: 'SELECT count(*) FROM sales', chart: 'line' }`]: 'has one column',
    [`'g', { query: "SELECT * FROM table_changes('sales', 0)" }`]: 'no change feed',
    [`'h', { query: 'SELECT 1', chart: 'pie' }`]: 'option "chart"',
    [`'a', { query: 'SELECT 1' }`]: 'already declared',
  };
  const right = [
    `'x', { query: 'SELECT * FROM sales', chart: 'bar' }`,
    `'y', { query: 'SELECT origin.flow_name, _failed_rules FROM event_log, odd' }`,
  ];
  const { exitCode, stderr } = await lakeline(['validate', saving(...Object.keys(wrong), ...right)]);
  expect(exitCode).toBe(2);
  expect(stderr.match(/pipeline\.ts:.*/g)).toEqual(
    Object.values(wrong).map((fault, index) => expect.stringMatching(`:${index + 5}: error: .*${fault}`)),
  );
});

it('does not blame a saved query for a mistake in the table that it reads', async () => {
  const folder = tempFolder({
    'pipeline.ts': `import { pipeline } from 'lakeline';
      const p = pipeline();
      p.materializedView('sales', { from: 'nowhere' });
      p.savedQuery('all', { query: 'SELECT * FROM sales' });
      export default p;`,
  });
  expect((await lakeline(['validate', folder])).stderr.match(/error: \w+/g)).toEqual(['error: sales']);
});

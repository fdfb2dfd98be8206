import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { LocalRun } from '../../lib/cli/running/local-run.js';
import { localRequest } from '../../lib/cli/running/run-update.js';
import { describePipeline } from '../../lib/cli/target/description.js';
import { mermaidOf } from '../../lib/lineage/mermaid.js';
import { lakeline } from '../support/cli.js';
import { definitionFiles, jsonLines, tempFolder } from '../support/folder.js';
import { described } from './described.js';

const SQL = `
  CREATE STREAMING TABLE bronze_orders AS SELECT id, price, shop FROM STREAM read_files('in.d', format => 'json');
  CREATE TEMPORARY VIEW paid AS SELECT shop, price * 2 AS twice FROM bronze_orders WHERE id > 0;
  CREATE MATERIALIZED VIEW gold_sales AS SELECT shop, sum(twice) AS total FROM paid GROUP BY shop;`;

const shop = (more = '') =>
  tempFolder({ ...definitionFiles(SQL + more), 'in.d/1.json': jsonLines({ id: 1, price: 2, shop: 'a' }) });

it('graph prints text and JSON, with no colours in a pipe, and writes nothing', async () => {
  const folder = shop();
  const [text, json] = await Promise.all([
    lakeline(['graph', folder], { env: { FORCE_COLOR: '1' } }),
    lakeline(['graph', folder, '--json']),
  ]);
  expect(text.stdout.split('\n').slice(2)).toEqual([
    'bronze_orders  streaming table    bronze  stream of files in.d',
    'paid           temporary view     gold    bronze_orders',
    'gold_sales     materialized view  gold    paid',
  ]);
  const { map, lineage } = await describePipeline({ folder });
  expect(JSON.parse(json.stdout)).toEqual({ name: expect.any(String), ...map, lineage });
  expect(readdirSync(folder).sort()).toEqual(['in.d', 'pipeline.json', 'pipeline.sql']);
});

it('a temporary view lies no later than what reads it', async () => {
  const { map } = await described(`
    CREATE MATERIALIZED VIEW a AS SELECT 1 AS id;
    CREATE TEMPORARY VIEW b AS SELECT id FROM a;
    CREATE TEMPORARY VIEW c AS SELECT id FROM b;
    CREATE MATERIALIZED VIEW silver_d AS SELECT id FROM c;
    CREATE MATERIALIZED VIEW e AS SELECT id FROM c;`);
  expect(map.nodes.map(({ layer }) => layer)).toEqual(['bronze', 'silver', 'silver', 'silver', 'gold']);
});

it('Mermaid shows any path as text', async () => {
  const { map } = await described(`
    CREATE STREAMING TABLE "end";
    CREATE FLOW __f__ AS INSERT INTO "end" BY NAME SELECT a FROM STREAM read_files('a_b/"]<b>%%#\`x', format => 'csv', schema => 'a INT');`);
  expect(mermaidOf(map).split('\n')).toEqual([
    'flowchart LR',
    '  n1[/"a_b/#34;#93;#60;b#62;#37;#37;#35;#96;x"/]',
    '  subgraph bronze',
    '    n2["end"]',
    '  end',
    '  n1 ==>|"#95;#95;f#95;#95;"| n2',
  ]);
});

it('lineage follows a table or a column, by folder or from within it', async () => {
  const folder = shop();
  const [column, table, source] = await Promise.all([
    lakeline(['lineage', folder, 'Paid.TWICE'], { env: { FORCE_COLOR: '1' } }),
    lakeline(['lineage', 'gold_sales'], { cwd: folder }),
    lakeline(['lineage', folder, 'in.d.id', '--json']),
  ]);
  expect(column.stdout).toBe(`paid.twice  bigint

Comes from
└─ bronze_orders.price  (expression)
   └─ price in files in.d  (copy)

Depends on the rows of
  paid, by bronze_orders.id  (filter)

Feeds
└─ gold_sales.total  (aggregate)`);
  expect(table.stdout).toMatch(
    /└─ files in\.d\n.*\ntotal +bigint +paid\.twice +\(aggregate\)\n.*paid\.shop +\(group\)$/s,
  );
  expect(JSON.parse(source.stdout)).toMatchObject({
    node: 'files:in.d',
    downstream: { columns: [{ node: 'bronze_orders', column: 'id', kind: 'direct' }], rowsOf: ['paid', 'gold_sales'] },
  });
});

it('lineage names what is wrong with the question', async () => {
  const folder = shop();
  const cases = [
    [[folder, 'gold_sale.total'], 'no dataset or source "gold_sale"; did you mean "gold_sales"?'],
    [[folder, 'gold_sales.totl'], 'gold_sales has no column "totl"; did you mean "total"?'],
    [[folder], 'give the folder and the table'],
  ] as const;
  for (const [args, message] of cases)
    expect(await lakeline(['lineage', ...args])).toMatchObject({
      exitCode: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
});

it('shows what it can of a broken definition, with the problems', async () => {
  const folder = shop(
    'CREATE VIEW lost AS SELECT * FROM nowhere; CREATE VIEW wrong AS SELECT nothing FROM gold_sales;',
  );
  const { problems, map, lineage } = await describePipeline({ folder });
  expect(problems.map(({ message }) => message.split(':')[0])).toEqual(['lost', 'wrong']);
  expect([map.nodes.length, lineage.untraced.map(({ node }) => node)]).toEqual([5, ['wrong']]);
  expect(await lakeline(['lineage', folder, 'gold_sales.total'])).toMatchObject({
    exitCode: 2,
    stdout: expect.stringContaining('price in files in.d'),
  });
  expect(await describePipeline({ folder: tempFolder({ 'pipeline.json': '{' }) })).toMatchObject({
    problems: [{ severity: 'error', location: { file: 'pipeline.json' } }],
    map: { nodes: [] },
  });
});

it('answers while an update has the database, before and after the files were read', async () => {
  const folder = shop();
  const { lineage } = await describePipeline({ folder });
  await LocalRun.during(folder, undefined, async (run) => {
    for (let round = 0; round < 2; round++) {
      await run.update(localRequest({}), async () => {
        const { stdout, stderr } = await lakeline(['graph', folder, '--format', 'json']);
        expect([JSON.parse(stdout).lineage, stderr]).toEqual([lineage, '']);
        return { onEvent() {}, stop() {} };
      });
    }
  });
});

it('lineage finds a column by the name that it has in a file', async () => {
  const folder = tempFolder({
    ...definitionFiles(`CREATE MATERIALIZED VIEW t AS SELECT * FROM read_files('in', format => 'csv');`),
    'in/1.csv': 'Total.USD,n\n1,2\n',
  });
  const { stdout } = await lakeline(['lineage', folder, 't.Total.USD', '--json']);
  expect(JSON.parse(stdout)).toMatchObject({ node: 't', column: 'total_usd' });
});

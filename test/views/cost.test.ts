import { expect, it } from 'vitest';
import { LocalDriver } from '../support/local-driver.js';

function joinOf(width: number, dimension: string): string {
  const aliases = Array.from({ length: width - 1 }, (_, index) => `d${index}`);
  const joins = aliases.map((alias, index) => `LEFT JOIN ${index ? dimension : 'a'} ${alias} ON ${alias}.id = f.id`);
  return `SELECT f.id, ${aliases.map((alias) => `${alias}.id AS ${alias}`).join(', ')} FROM a f ${joins.join(' ')}`;
}

it('a view is recomputed when following a change through its joins is more work', async () => {
  const pipeline = new LocalDriver();
  const table = (name: string) =>
    `CREATE STREAMING TABLE ${name} AS SELECT * FROM STREAM read_files('${name}', format => 'csv', schema => 'id INT');`;
  await pipeline.define(`${table('a')} ${table('b')}
    CREATE MATERIALIZED VIEW wide AS ${joinOf(12, 'a')};
    CREATE MATERIALIZED VIEW narrow AS ${joinOf(3, 'a')};
    CREATE MATERIALIZED VIEW mostly_still AS ${joinOf(12, 'b')};
    CREATE MATERIALIZED VIEW middling AS ${joinOf(8, 'a')};
    CREATE MATERIALIZED VIEW insisting REFRESH POLICY INCREMENTAL AS ${joinOf(8, 'a')};`);
  const ids = 'id\n1\n2\n3\n4\n5\n6\n7\n8\n9\n';
  await pipeline.land({ 'a/1.csv': ids, 'b/1.csv': ids });
  await pipeline.run();
  await pipeline.land({ 'a/2.csv': 'id\n10\n' });
  expect(await pipeline.run()).toMatchObject({
    wide: {
      technique: 'COMPLETE_RECOMPUTE',
      rows: 10,
      reason: expect.stringMatching(/^1 row of a changed.* takes \d+ reads of tables, against 12, so this is cheaper$/),
    },
    narrow: { technique: 'ROW_BASED' },
    mostly_still: { technique: 'ROW_BASED' },
    middling: { technique: 'COMPLETE_RECOMPUTE' },
    insisting: { technique: 'ROW_BASED' },
  });
});

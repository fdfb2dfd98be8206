import { expect, it } from 'vitest';
import { withLocalPipeline } from '../../../lib/cli/target/local-pipeline.js';
import { pipelineMap } from '../../../lib/lineage/map.js';
import { localRuntime } from '../../../lib/local/runtime.js';
import { loadLocalPipeline } from '../../../lib/pipeline/load/stand-ins.js';
import { previewUpdate } from '../../../lib/update/inspect/preview.js';
import { requestFrom } from '../../../lib/update/run/request.js';
import { checkEveryCrash } from '../../faults/every-write.js';
import { LocalDriver } from '../../support/local-driver.js';
import { registerCounter } from './register.js';

// Nothing in lib/ knows the counter, so these tests show that the interface is all that a source needs.
registerCounter();

const SQL = `
  CREATE STREAMING TABLE t (CONSTRAINT odd EXPECT (n % 2 = 1) ON VIOLATION DROP ROW) AS
    SELECT * FROM STREAM read_counter('count');
  CREATE MATERIALIZED VIEW total AS SELECT sum(n) AS total FROM read_counter('count');`;

it('a new source is streamed in batches, read whole, previewed and drawn', async () => {
  const pipeline = new LocalDriver();
  await pipeline.define(SQL);
  await pipeline.land({ count: '4' });
  await pipeline.run();
  await pipeline.land({ count: '9' });

  const { graph } = loadLocalPipeline(pipeline.folder);
  const previews = await withLocalPipeline(pipeline.folder, 'read', (ports) =>
    previewUpdate(localRuntime(ports, graph), requestFrom('preview', {}, 'development')),
  );
  expect(previews.map(({ technique, messages }) => [technique, messages])).toEqual([
    ['APPEND', 5],
    ['COMPLETE_RECOMPUTE', 9],
  ]);
  expect(pipelineMap(graph).nodes.map(({ id }) => id)).toEqual(['counter:count', 't', 'total']);

  await pipeline.run();
  expect(await pipeline.rows('SELECT n FROM t')).toEqual(['1', '3', '5', '7', '9']);
  expect(await pipeline.rows('SELECT * FROM total')).toEqual(['45']);
});

it("the check before an update knows a new source's columns", async () => {
  const pipeline = new LocalDriver();
  await pipeline.define("CREATE STREAMING TABLE t AS SELECT m FROM STREAM read_counter('count')");
  await expect(pipeline.update({})).rejects.toThrow(/pipeline.sql:1.*"m"/);
});

it('a new source gives each row once after a kill at any write', () =>
  checkEveryCrash({
    sql: SQL,
    first: { count: '1' },
    second: { count: '4' },
    tables: ['SELECT * FROM t', 'SELECT * FROM total'],
  }));

it('a new source is staged beside files in one batch after a kill at any write', () =>
  checkEveryCrash({
    sql: `CREATE STREAMING TABLE t AS SELECT n FROM STREAM read_counter('count')
      UNION ALL SELECT n FROM STREAM read_files('in', format => 'json', schema => 'n BIGINT')`,
    first: { count: '1', 'in/1.json': '{"n":100}' },
    second: { count: '3', 'in/2.json': '{"n":200}' },
    tables: ['SELECT * FROM t'],
  }));

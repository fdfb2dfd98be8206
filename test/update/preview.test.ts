import { expect, it } from 'vitest';
import { withLocalPipeline } from '../../lib/cli/target/local-pipeline.js';
import { localRuntime } from '../../lib/local/runtime.js';
import { loadLocalPipeline } from '../../lib/pipeline/load/stand-ins.js';
import { previewUpdate } from '../../lib/update/inspect/preview.js';
import { requestFrom } from '../../lib/update/run/request.js';
import { LocalDriver } from '../support/local-driver.js';

it('a view that is built anew for an added column names only the tables that have changed', async () => {
  const pipeline = new LocalDriver();
  const selecting = (items: string) =>
    `CREATE MATERIALIZED VIEW t AS SELECT 1 AS n; CREATE MATERIALIZED VIEW v AS SELECT ${items} FROM t`;
  await pipeline.define(selecting('n'));
  await pipeline.run();
  await pipeline.define(selecting('n, n AS m'));
  const { graph } = loadLocalPipeline(pipeline.folder);
  const previews = await withLocalPipeline(pipeline.folder, 'read', (ports) =>
    previewUpdate(localRuntime(ports, graph), requestFrom('preview', {}, 'development')),
  );
  expect(previews[1]).toMatchObject({ dataset: 'v', technique: 'COMPLETE_RECOMPUTE', tables: [] });
});

import { GetTableVersionsCommand, GlueClient } from '@aws-sdk/client-glue';
import { expect } from 'vitest';
import { awsPorts } from '../../../lib/aws/runtime.js';
import { S3Store } from '../../../lib/aws/s3/object-store.js';
import { jsonTable } from '../../scenarios/scenario.js';
import { jsonLines } from '../../support/folder.js';
import { inject, statementsOf, type StackCases } from './stack-case.js';

export const upkeep: StackCases = {
  async 'upkeep leaves one sorted file, one snapshot and few Glue versions, however many runs it takes'(p) {
    const { database, buckets } = p.deployment;
    await p.define(
      jsonTable('raw', 'id BIGINT')
        .replace('raw', 'raw CLUSTER BY (id) TBLPROPERTIES (vacuum_max_snapshot_age_seconds = 1)')
        .replace("'json'", "'json', maxFilesPerTrigger => 2"),
    );
    await p.land(Object.fromEntries([4, 3, 2, 1].map((id) => [`landing/${9 - id}.json`, jsonLines({ id })])));
    await p.run();
    const { engine } = awsPorts(p.deployment);
    for (let count = 0; count < 12; count++)
      await engine.setComments({ area: 'tables', name: 'raw' }, `version ${count}`, []);

    await inject(p, 'OPTIMIZE DB', { fault: 'more-runs', times: 2 });
    await p.run({ optimize: [] });
    expect((await statementsOf(p, 'OPTIMIZE')).map(({ state }) => state)).toEqual(['FAILED', 'FAILED', 'SUCCEEDED']);
    expect(await p.rows('SELECT id FROM raw')).toEqual(['1', '2', '3', '4']);
    expect(
      (await new S3Store(buckets.bronze).list('tables')).filter(({ path }) => path.endsWith('.parquet')),
    ).toHaveLength(1);
    expect(await p.rows('SELECT count(*) FROM "raw$snapshots"')).toEqual(['1']);
    const { TableVersions } = await new GlueClient({}).send(
      new GetTableVersionsCommand({ DatabaseName: database, TableName: 'raw' }),
    );
    expect(TableVersions).toHaveLength(10);

    await p.run({ fullRefreshAll: true });
    await p.define('CREATE VIEW other AS SELECT 1 AS n');
    await p.run({ prune: [] });
    expect(await new S3Store(buckets.bronze).list('tables')).toEqual([]);
  },
};

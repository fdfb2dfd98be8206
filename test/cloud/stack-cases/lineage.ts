import { expect } from 'vitest';
import { S3Store } from '../../../lib/aws/s3/object-store.js';
import { describePipeline } from '../../../lib/cli/target/description.js';
import { into } from '../../lineage/described.js';
import { endOf, lineageEndpoint } from '../../lineage/endpoint.js';
import { lakeline } from '../../support/cli.js';
import { jsonLines } from '../../support/folder.js';
import { rig } from '../rig/index.js';
import type { StackCases } from './stack-case.js';

export const lineage: StackCases = {
  async 'a stack shows its lineage with no folder, and posts OpenLineage events'(p) {
    const { stack, database, buckets } = p.deployment;
    // The stack was deployed with the retail example, and has no state.
    const deployed = await lakeline(['lineage', 'gold_daily_sales', '--stack', stack], {
      env: rig.env,
      extendEnv: false,
    });
    expect(deployed).toMatchObject({ exitCode: 0, stdout: expect.stringContaining('files landing/orders') });

    const { url, events, close } = await lineageEndpoint();
    try {
      await p.define({
        'pipeline.json': JSON.stringify({ dialect: 'athena', configuration: { 'lakeline.openLineage.url': url } }),
        'pipeline.sql': `CREATE STREAMING TABLE t AS SELECT upper(a) AS b FROM STREAM read_files('in', format => 'json');`,
      });
      await p.land({ 'in/1.json': jsonLines({ a: 'x' }, { a: 'y' }) });
      await p.run();
    } finally {
      close();
    }
    const source = { namespace: `s3://${buckets.landing}`, name: 'in' };
    expect(events.map(({ eventType }) => eventType)).toEqual(['START', 'START', 'COMPLETE', 'COMPLETE']);
    expect(endOf(events, `${database}.t`)).toMatchObject({
      inputs: [source],
      outputs: [
        {
          namespace: `awsathena://athena.${rig.env.AWS_REGION}.amazonaws.com`,
          name: `AwsDataCatalog.${database}.t`,
          facets: { columnLineage: { fields: { b: { inputFields: [{ ...source, field: 'a' }] } } } },
          outputFacets: { outputStatistics: { rowCount: 2 } },
        },
      ],
    });

    // `define` leaves the graph's asset as it was, so this file stands in for the asset that a deployment would bring.
    const work = new S3Store(buckets.work);
    await work.write('graph.json', JSON.stringify(p.graph));
    const { lineage } = await describePipeline({ deployment: { ...p.deployment, graph: work.locate('graph.json') } });
    expect(into(lineage, 't')).toEqual({ b: 'files:in.a expression' });
  },
};

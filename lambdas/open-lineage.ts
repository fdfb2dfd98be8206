import { secretFromAws } from '../lib/aws/secrets.js';
import { openLineageRuns, postRuns } from '../lib/open-lineage/index.js';
import type { UpdateReport } from '../lib/update/report/summary.js';
import type { Runtime } from '../lib/update/runtime.js';

/** Tells the pipeline's OpenLineage endpoint of an update. It never throws, since the update itself is done. */
export async function postLineage(runtime: Runtime, report: UpdateReport, url: string): Promise<void> {
  const site = { tables: `awsathena://athena.${process.env.AWS_REGION}.amazonaws.com`, catalog: 'AwsDataCatalog' };
  try {
    const runs = await openLineageRuns(runtime, report, site);
    if (runs) await postRuns(runs, { url, secret: runtime.graph.settings.openLineage!.secret }, secretFromAws);
  } catch (error) {
    console.error(`OpenLineage events were lost: ${(error as Error).message}`);
  }
}

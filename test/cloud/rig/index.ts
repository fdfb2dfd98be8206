import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { frontAt } from './athena-control.js';
import { readDescriptor } from './descriptor.js';
import { ACCOUNT, isolatedEnvironment, REGION } from './environment.js';

export type { Statement } from '../athena-front/execution.js';
export type { Injection } from '../athena-front/faults.js';
export { cdk } from './cdk.js';

const { awsUrl, athenaUrl, trinoUrl, home, variables } = readDescriptor();

export const rig = {
  /** `env` is the complete environment for a child process; add nothing of `process.env` to it. */
  env: isolatedEnvironment(home, variables),
  account: ACCOUNT,
  region: REGION,
  awsUrl,
  athenaUrl,
  /** This URL leads to Trino itself, without Athena's rules. Trino's catalog is `iceberg`. */
  trinoUrl,
};

/** All test files share this front, so a test looks at and disturbs only the statements of its own stack. */
export const athenaFront = frontAt(athenaUrl);

/** During `work`, these DynamoDB tables give empty first pages, leave items unprocessed and cancel transactions. */
export async function withFlakyTables(tables: string[], work: () => Promise<void>) {
  const markers = tables.map((table) => join(home, `flaky-${table}`));
  for (const marker of markers) writeFileSync(marker, '');
  await work().finally(() => markers.forEach((marker) => rmSync(marker)));
}

import type { DeployedDriver } from '../deployed-driver.js';
import { athenaFront, type Injection } from '../rig/index.js';

/** Each named case tests a behaviour that only the AWS path has. It gets an empty stack, and runs beside others. */
export type StackCases = Record<string, (pipeline: DeployedDriver) => Promise<void>>;

/** Injects a fault into this stack's statements that begin with `start`, in which DB and HELPERS stand for its databases. */
export function inject(
  { deployment }: DeployedDriver,
  start: string,
  fault: Omit<Injection, 'match'> & { ms?: number; error?: string },
) {
  const match = `^${start.replace('DB', `"?${deployment.database}"?`).replace('HELPERS', `"${deployment.helperDatabase}"`)}`;
  return athenaFront.inject({ ...fault, match } as Injection);
}

/** Returns the statements that begin with `start` and have started since the stack was emptied. */
export async function statementsOf({ deployment, wipedAt }: DeployedDriver, start = '') {
  const all = await athenaFront.statements({ workGroup: deployment.workGroup, since: wipedAt });
  return all.filter(({ sql }) => sql.startsWith(start));
}

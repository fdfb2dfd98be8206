import { UserError } from '../common/errors.js';
import type { Engine } from '../ports/engine.js';
import type { ExistingTables } from '../ports/existing-tables.js';
import type { ObjectStore } from '../ports/object-store.js';
import type { StateStore } from '../ports/state-store.js';
import { AthenaEngine } from './athena/engine.js';
import { rethrowRefusal } from './clients.js';
import type { Deployment, DeploymentOutput } from './contract/deployment.js';
import { DynamoStateStore } from './dynamo/state-store.js';
import { existingGlueTable } from './glue/existing-tables.js';
import { S3Store } from './s3/object-store.js';
import { secretFromAws } from './secrets.js';

/** A deployed pipeline for someone who only reads it, and so needs no lease. */
export function readingPlaces(deployment: Deployment): { engine: Engine; state: StateStore } {
  return { engine: new AthenaEngine(deployment), state: new DynamoStateStore(deployment) };
}

/** The same, with all else that planning an update reads. */
export function planningPlaces(deployment: Deployment): ReturnType<typeof readingPlaces> & {
  sources: ObjectStore;
  work: ObjectStore;
  existingTables: ExistingTables;
  secrets: typeof secretFromAws;
} {
  const [sources, work] = [new S3Store(deployment.buckets.landing), new S3Store(deployment.buckets.work)];
  return { ...readingPlaces(deployment), sources, work, existingTables: existingGlueTable, secrets: secretFromAws };
}

/** The definition that the stack was deployed with. */
export async function deployedGraph<Graph>({ graph, stack, buckets }: DeploymentOutput): Promise<Graph> {
  const found =
    graph &&
    (await new S3Store(buckets.work)
      .readJson<Graph>(graph)
      .catch((error: unknown) => rethrowRefusal(`read the deployed definition, ${graph}`, error)));
  if (!found) throw new UserError(`the definition of stack ${stack} is not among its assets; deploy it again`);
  return found;
}

import { UserError } from '../../common/errors.js';
import type { Graph } from '../../pipeline/graph.js';
import { rethrowRefusal } from '../clients.js';
import type { DeploymentOutput } from '../contract/deployment.js';
import { S3Store } from '../s3/object-store.js';

/** Reads the definition that the stack was deployed with. */
export async function deployedGraph({ graph, stack, buckets }: DeploymentOutput): Promise<Graph> {
  const found =
    graph &&
    (await new S3Store(buckets.work)
      .readJson<Graph>(graph)
      .catch((error: unknown) => rethrowRefusal(`read the deployed definition, ${graph}`, error)));
  if (!found) throw new UserError(`the definition of stack ${stack} is not among its assets; deploy it again`);
  return found;
}

import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { messageOf, UsageError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import { IMPATIENT_SETTINGS } from '../clients.js';
import { OUTPUT_DESCRIPTION, type DeploymentOutput } from '../contract/deployment.js';

/** Finds a deployed pipeline by its stack. `name` is needed only if the stack holds several. */
export async function findDeployment(stack: string, name: string | undefined): Promise<DeploymentOutput> {
  const { Stacks } = await new CloudFormationClient(IMPATIENT_SETTINGS)
    .send(new DescribeStacksCommand({ StackName: stack }))
    .catch((error: unknown) => {
      throw new UsageError(
        `cannot read stack ${stack}: ${messageOf(error)}. Check its name, and your AWS credentials and region`,
      );
    });
  const all = (Stacks?.[0]?.Outputs ?? [])
    .filter(({ Description }) => Description === OUTPUT_DESCRIPTION)
    .map(({ OutputValue }) => JSON.parse(OutputValue!) as DeploymentOutput);
  const matching = all.filter(
    (deployment) => name === undefined || [deployment.name, deployment.database].includes(name),
  );
  if (matching.length === 1) return matching[0]!;
  if (all.length === 0)
    throw new UsageError(`stack ${stack} holds no LakelinePipeline, or its deployment has not finished`);
  const choices = all.map((deployment) =>
    all.filter((other) => other.name === deployment.name).length > 1 ? deployment.database : deployment.name,
  );
  throw new UsageError(`say with --pipeline which pipeline of stack ${stack} is meant${suggest(name ?? '', choices)}`);
}

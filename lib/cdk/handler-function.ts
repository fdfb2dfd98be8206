import { Duration, Size, Stack } from 'aws-cdk-lib';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Architecture, Code, Function as LambdaFunction, Runtime, type FunctionOptions } from 'aws-cdk-lib/aws-lambda';
import type { Construct } from 'constructs';
import { DEPLOYMENT_VARIABLE, type Deployment } from '../aws/contract/deployment.js';
import { withBundle, type Handler } from './bundling.js';
import { grant } from './grants.js';
import type { LambdaSettings } from './lambda-settings.js';
import type { Storage } from './storage.js';

const NETWORK_ACTIONS = [
  'CreateNetworkInterface',
  'DescribeNetworkInterfaces',
  'DescribeSubnets',
  'DeleteNetworkInterface',
  'AssignPrivateIpAddresses',
  'UnassignPrivateIpAddresses',
];

export const LONGEST_LAMBDA_RUN = Duration.minutes(15);

interface HandlerProps extends FunctionOptions {
  handler: Handler;
  deployment: Deployment;
  settings: LambdaSettings;
  files?: Record<string, string>;
}

/** These props tell a Lambda about its pipeline. */
export type HandlerContext = Pick<HandlerProps, 'deployment' | 'settings' | 'files' | 'environment'>;

/** Makes one of Lakeline's Lambdas, with a role of its own. */
export function handlerFunction(
  scope: Construct,
  id: string,
  { handler, deployment, settings, files = {}, memorySize = 128, ...own }: HandlerProps,
): LambdaFunction {
  const options = { ...own, ...(!own.vpc && settings.network), memorySize: settings.memory(memorySize) };
  const logGroup = settings.logGroup(scope, `${id}Logs`);
  // AWS's managed policy for Lambdas would allow writing to every log group.
  const role = new Role(scope, `${id}Role`, { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
  logGroup.grantWrite(role);
  if (options.vpc) grant(role, 'ec2', NETWORK_ACTIONS, ['*']);
  const create = (code: Code): LambdaFunction =>
    new LambdaFunction(scope, id, {
      ...options,
      runtime: Runtime.NODEJS_24_X,
      architecture: Architecture.X86_64,
      code,
      handler: 'index.handler',
      environment: { ...options.environment, [DEPLOYMENT_VARIABLE]: Stack.of(scope).toJsonString(deployment) },
      logGroup,
      role,
    });
  // As with CDK's own bundling, a command such as `cdk destroy` does not pay for bundling.
  if (!Stack.of(scope).bundlingRequired) return create(Code.fromInline('throw new Error("not bundled")'));
  return withBundle(handler, files, (folder) => create(Code.fromAsset(folder)));
}

/** Makes the Lambda that runs a source's tasks. */
export function workerFunction(scope: Construct, id: string, storage: Storage, props: HandlerProps): LambdaFunction {
  const worker = handlerFunction(scope, id, {
    ...props,
    timeout: LONGEST_LAMBDA_RUN,
    // Most new accounts allow 3,008 MB at most.
    memorySize: 3008,
    ephemeralStorageSize: Size.gibibytes(10),
  });
  storage.grantWorker(worker);
  return worker;
}

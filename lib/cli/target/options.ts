import type { DeploymentOutput } from '../../aws/contract/deployment.js';
import { UsageError } from '../../common/errors.js';

export interface StackOptions {
  stack?: string;
  pipeline?: string;
}

export type Target = { folder: string } | { deployment: DeploymentOutput };

export const CONFIGURED_BY_CONSTRUCT =
  "a deployed pipeline's configuration is set by the construct; change it there, and deploy";

/** The SDK would warn about Node 20 on every call. */
export function quietSdk(): void {
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
}

/** Returns the folder or deployment that a command acts on. The AWS SDK is loaded only for a stack. */
export async function targetOf(folder: string | undefined, { stack, pipeline }: StackOptions): Promise<Target> {
  if (stack === undefined) {
    if (pipeline !== undefined) throw new UsageError('--pipeline goes with --stack');
    if (folder === undefined) throw new UsageError("give the pipeline's folder, or --stack and the name of its stack");
    return { folder };
  }
  quietSdk();
  return { deployment: await (await import('../../aws/stack/find-deployment.js')).findDeployment(stack, pipeline) };
}

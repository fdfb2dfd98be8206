import { Annotations, Stack, Token } from 'aws-cdk-lib';
import { CfnServerlessCluster, type CfnServerlessClusterProps } from 'aws-cdk-lib/aws-msk';
import type { Construct } from 'constructs';
import { listsServerless, WITHOUT_SERVERLESS } from '../../../aws/contract/msk.js';

/**
 * A change of this cluster's tags would replace it, which its fixed name forbids. A synthesis cannot know which tags it
 * was deployed with, so the user says that, and is asked to as soon as the app gives it any.
 */
export class ServerlessCluster extends CfnServerlessCluster {
  constructor(
    scope: Construct,
    id: string,
    props: CfnServerlessClusterProps,
    private readonly fixedTags?: Record<string, string>,
  ) {
    super(scope, id, props);
    const { region: own } = Stack.of(this);
    const region = Token.isUnresolved(own) ? process.env.CDK_DEFAULT_REGION : own;
    if (region !== undefined && !listsServerless(region))
      this.warn('mskRegion', `MSK Serverless is not listed for ${region}; ${WITHOUT_SERVERLESS}.`);
    // The app's tags are applied just before its validation.
    this.node.addValidation({ validate: () => (this.warnOfInheritedTags(), []) });
  }

  protected override renderProperties(props: Record<string, unknown>): Record<string, unknown> {
    if (!this.fixedTags) return super.renderProperties(props);
    const tags = Object.keys(this.fixedTags).length > 0 ? this.fixedTags : undefined;
    return super.renderProperties({ ...props, tags });
  }

  private warnOfInheritedTags(): void {
    if (this.fixedTags || !this.tags.hasTags()) return;
    this.warn(
      'mskTags',
      `A deploy fails if the tags of an MSK Serverless cluster change. Set kafka.clusterTags to those that it was first deployed with: {} if it had none, or ${JSON.stringify(this.tags.tagValues())} if it has these or is new.`,
    );
  }

  private warn(id: string, message: string): void {
    Annotations.of(this).addWarningV2(`lakeline:${id}`, message);
  }
}

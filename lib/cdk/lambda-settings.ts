import { CfnResource, RemovalPolicy, Stack } from 'aws-cdk-lib';
import {
  CfnVPCEndpoint,
  SecurityGroup,
  type ISecurityGroup,
  type IVpc,
  type SubnetSelection,
} from 'aws-cdk-lib/aws-ec2';
import { ManagedPolicy } from 'aws-cdk-lib/aws-iam';
import { LogGroup, RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { Construct } from 'constructs';
import { SMALL_MEGABYTES } from '../aws/contract/deployment.js';

/** These props hold for all of a pipeline's Lambdas. */
export interface LambdaProps {
  /** When true, no Lambda has over 512 MB, few run at once, and their tasks are sized to fit. @default false */
  readonly smallAccount?: boolean;
  /** At most this many Lambdas read files or Kafka at once, from 1 to 40. @default 10, or 3 in a small account */
  readonly maxConcurrentTasks?: number;
  /**
   * Every Lambda runs in this VPC, and so do those that CDK adds to the stack for the pipeline. It must reach AWS's
   * services, through a NAT gateway or endpoints.
   * @default none
   */
  readonly vpc?: IVpc;
  /** Chooses which subnets of `vpc` to use. @default its private subnets */
  readonly vpcSubnets?: SubnetSelection;
  /** The Lambdas in `vpc` have these security groups. @default a new one, which allows all outbound traffic */
  readonly securityGroups?: ISecurityGroup[];
  /** The Lambdas' logs are kept for this long. @default one month */
  readonly logRetention?: RetentionDays;
}

interface Network {
  vpc: IVpc;
  vpcSubnets?: SubnetSelection;
  securityGroups: ISecurityGroup[];
}

/** Matches the Lambdas that CDK adds once to a stack: to set up bucket events, to empty buckets and to look up brokers. */
const CDK_HELPER = /^(BucketNotificationsHandler|Custom::S3AutoDeleteObjects|AWS679f53fac002430cb0da5b7982bd2287)/;
/** An inline Map state runs no more than this at once. */
const MOST_AT_ONCE = 40;

export function cdkHelpers(pipeline: Construct): Construct[] {
  return Stack.of(pipeline).node.children.filter(({ node }) => CDK_HELPER.test(node.id));
}

/** Holds the checked `LambdaProps` of one pipeline. */
export class LambdaSettings {
  readonly isSmall: boolean;
  readonly tasksAtOnce: number;
  readonly network?: Network;

  constructor(
    private readonly pipeline: Construct,
    private readonly props: LambdaProps,
  ) {
    const { smallAccount = false, maxConcurrentTasks = smallAccount ? 3 : 10, vpc, vpcSubnets, securityGroups } = props;
    const fault = (message: string): Error => new Error(`${pipeline.node.path}: ${message}`);
    if (!Number.isInteger(maxConcurrentTasks) || maxConcurrentTasks < 1 || maxConcurrentTasks > MOST_AT_ONCE)
      throw fault(`maxConcurrentTasks is ${maxConcurrentTasks}, but must be a whole number from 1 to ${MOST_AT_ONCE}`);
    if (!vpc && (vpcSubnets ?? securityGroups)) throw fault('vpcSubnets and securityGroups go with vpc');
    const { logRetention = RetentionDays.ONE_MONTH } = props;
    const retentions = Object.values(RetentionDays).filter((days) => typeof days === 'number');
    if (!retentions.includes(logRetention))
      throw fault(`logRetention is ${logRetention}, but CloudWatch takes only ${retentions.join(', ')} days`);
    this.isSmall = smallAccount;
    this.tasksAtOnce = maxConcurrentTasks;
    this.network = vpc && {
      vpc,
      vpcSubnets,
      securityGroups: securityGroups ?? [new SecurityGroup(pipeline, 'LambdaSecurityGroup', { vpc })],
    };
  }

  memory(wantedMegabytes: number): number {
    return this.isSmall ? Math.min(wantedMegabytes, SMALL_MEGABYTES) : wantedMegabytes;
  }

  logGroup(scope: Construct, id: string): LogGroup {
    const retention = this.props.logRetention ?? RetentionDays.ONE_MONTH;
    return new LogGroup(scope, id, { retention, removalPolicy: RemovalPolicy.DESTROY });
  }

  /** CDK's own Lambdas take no such props, so they are changed in the template. `others` lie inside the pipeline. */
  applyToCdkHelpers(others: Construct[]): void {
    const resources = [...cdkHelpers(this.pipeline), ...others].flatMap(({ node }) => node.findAll());
    const override = (type: string, property: string, value: unknown): void => {
      for (const resource of resources)
        if (CfnResource.isCfnResource(resource) && resource.cfnResourceType === type)
          resource.addPropertyOverride(property, value);
    };
    if (this.props.logRetention !== undefined && resources.length > 0)
      override('AWS::Lambda::Function', 'LoggingConfig.LogGroup', this.logGroup(this.pipeline, 'CdkLogs').logGroupName);
    if (!this.network) return;
    const { vpc, vpcSubnets, securityGroups } = this.network;
    override('AWS::Lambda::Function', 'VpcConfig', {
      SubnetIds: vpc.selectSubnets(vpcSubnets).subnetIds,
      SecurityGroupIds: securityGroups.map(({ securityGroupId }) => securityGroupId),
    });
    // This policy holds the basic one, which it replaces.
    const policy = ManagedPolicy.fromAwsManagedPolicyName('service-role/AWSLambdaVPCAccessExecutionRole');
    override('AWS::IAM::Role', 'ManagedPolicyArns', [policy.managedPolicyArn]);
    // These Lambdas run while the stack is made and while it is deleted, so their ways out must last longer.
    const endpoints = vpc.node.findAll().filter((each) => each instanceof CfnVPCEndpoint);
    const routes = [vpc.selectSubnets(vpcSubnets).internetConnectivityEstablished, ...endpoints];
    for (const resource of resources) if (CfnResource.isCfnResource(resource)) resource.node.addDependency(...routes);
  }
}

import { Annotations, CfnOutput, Fn, Names } from 'aws-cdk-lib';
import {
  Connections,
  Port,
  SecurityGroup,
  type IConnectable,
  type ISecurityGroup,
  type IVpc,
} from 'aws-cdk-lib/aws-ec2';
import type { IGrantable } from 'aws-cdk-lib/aws-iam';
import { CfnCluster } from 'aws-cdk-lib/aws-msk';
import { AwsCustomResource, AwsCustomResourcePolicy, PhysicalResourceId } from 'aws-cdk-lib/custom-resources';
import { Construct } from 'constructs';
import { grant } from '../../../cdk/grants.js';
import { provisionedCost, serverlessCost } from './msk-cost.js';
import { ServerlessCluster } from './serverless-cluster.js';

/** Describes the brokers of a new, provisioned MSK cluster. */
export interface ProvisionedMsk {
  /** Each broker has this instance type. @default 'kafka.m7g.large' */
  readonly instanceType?: string;
  /** The number of brokers must be a multiple of the number of subnets. @default one in each subnet */
  readonly brokers?: number;
  /** Each broker has this much storage. @default 100 */
  readonly storageGiB?: number;
  /** The version must be one that MSK offers. @default '3.9.x' */
  readonly kafkaVersion?: string;
}

/** An existing MSK cluster must have IAM access control. */
export interface ExistingMsk {
  /** The ARN identifies the cluster. */
  readonly arn: string;
  /** Lists the cluster's IAM brokers, separated by commas. @default asked of MSK at deployment */
  readonly bootstrapServers?: string;
  /** This security group is opened to the Kafka Lambda. @default none: let the Lambda in yourself */
  readonly securityGroup?: ISecurityGroup;
}

interface MskClusterProps {
  existing?: ExistingMsk;
  provisioned?: ProvisionedMsk;
  network?: { vpc: IVpc; subnetIds: string[] };
  /** The pipeline names these topics. `anyTopic` says whether it also reads by a pattern. */
  topics: string[];
  anyTopic: boolean;
  partitions: number;
  tags?: Record<string, string>;
}

const IAM_PORT = Port.tcp(9098);

/** Sources that name no brokers read this cluster. A new one is deleted with its stack, as it costs even when idle. */
export class MskCluster extends Construct implements IConnectable {
  /** The ARN identifies the cluster, whether it is new or existing. */
  readonly arn: string;
  /** Commas separate the brokers. Clients log in with IAM, over TLS. */
  readonly bootstrapServers: string;
  /** Let a producer in with `producer.connections.allowToDefaultPort(cluster)`. */
  readonly connections: Connections;
  private readonly namedTopics: string[];
  private readonly readableTopics: string[];

  constructor(scope: Construct, id: string, props: MskClusterProps) {
    super(scope, id);
    const { existing, network, topics, anyTopic } = props;
    const group = existing ? existing.securityGroup : new SecurityGroup(this, 'Brokers', { vpc: network!.vpc });
    this.connections = new Connections({ securityGroups: group ? [group] : [], defaultPort: IAM_PORT });
    this.arn = existing?.arn ?? this.create(props, network!.subnetIds, [group!.securityGroupId]);
    this.bootstrapServers = existing?.bootstrapServers ?? this.lookUpBrokers();
    this.namedTopics = topics;
    this.readableTopics = anyTopic ? ['*'] : topics;

    const output = (name: string, value: string, description: string): CfnOutput =>
      new CfnOutput(this, name, { value, description });
    output('Arn', this.arn, 'The MSK cluster');
    output('BootstrapServers', this.bootstrapServers, 'Produce to these brokers, with IAM over TLS');
    if (group) output('SecurityGroup', group.securityGroupId, 'Open port 9098 of this group to producers');
    if (network) output('Subnets', network.subnetIds.join(','), 'Producers can run in these subnets');
  }

  /**
   * Lets a producer write topics. A producer that has security groups is let through to the brokers too.
   * @param topics Names, which may end in `*`. By default those that the pipeline names.
   */
  grantProduce(producer: IGrantable, topics: string[] = this.namedTopics): void {
    if (topics.length === 0)
      throw new Error(`${this.node.path}: the pipeline names no topic; give grantProduce the topics to write`);
    this._grant(producer, ['WriteData'], topics);
    // A Lambda outside any VPC throws when asked for its connections.
    const { isBoundToVpc = true } = producer as { isBoundToVpc?: boolean };
    // Asked this way round, the rules go into the producer's stack, which may depend on this one.
    if (isBoundToVpc && 'connections' in producer) (producer as IConnectable).connections.allowToDefaultPort(this);
  }

  /**
   * Grants connecting, seeing topics, by default all that the pipeline may read, and these `kafka-cluster:` actions on them.
   * @internal
   */
  _grant(grantee: IGrantable, onTopics: string[], topics: string[] = this.readableTopics): void {
    // cdk-nag cannot read a join of a split, and would report the grantee's policy.
    const topicsArn = Fn.split(':cluster/', this.arn, 2).join(':topic/');
    grant(grantee, 'kafka-cluster', ['Connect', 'DescribeCluster'], [this.arn]);
    grant(
      grantee,
      'kafka-cluster',
      ['DescribeTopic', ...onTopics],
      topics.map((topic) => `${topicsArn}/${topic}`),
    );
  }

  private create(
    { provisioned, topics, partitions, tags }: MskClusterProps,
    subnetIds: string[],
    securityGroups: string[],
  ): string {
    const fault = (message: string): Error => new Error(`${this.node.path}: ${message}`);
    if (subnetIds.length < 2)
      throw fault('MSK needs subnets in two zones or more; choose others with kafka.vpcSubnets');
    const tellCost = (notice: string): void => Annotations.of(this).addInfo(notice);
    const common = {
      clusterName: Names.uniqueResourceName(this, { maxLength: 64, separator: '-', allowedSpecialCharacters: '-' }),
      clientAuthentication: { sasl: { iam: { enabled: true } } },
    };
    if (!provisioned) {
      tellCost(serverlessCost(topics.length * partitions));
      const vpcConfigs = [{ subnetIds: subnetIds.slice(0, 5), securityGroups }];
      return new ServerlessCluster(this, 'Serverless', { ...common, vpcConfigs }, tags).attrArn;
    }
    const clientSubnets = subnetIds.slice(0, 3);
    const { instanceType = 'kafka.m7g.large', storageGiB = 100, kafkaVersion = '3.9.x' } = provisioned;
    const { brokers = clientSubnets.length } = provisioned;
    if (brokers < 1 || brokers % clientSubnets.length !== 0)
      throw fault(`brokers is ${brokers}, but must be a multiple of ${clientSubnets.length}, the number of subnets`);
    tellCost(provisionedCost(instanceType, brokers, storageGiB));
    return new CfnCluster(this, 'Provisioned', {
      ...common,
      kafkaVersion,
      numberOfBrokerNodes: brokers,
      brokerNodeGroupInfo: {
        instanceType,
        clientSubnets,
        securityGroups,
        storageInfo: { ebsStorageInfo: { volumeSize: storageGiB } },
      },
      encryptionInfo: { encryptionInTransit: { clientBroker: 'TLS', inCluster: true } },
    }).attrArn;
  }

  /** CloudFormation has no attribute for the brokers, and an isolated subnet cannot reach MSK's API. */
  private lookUpBrokers(): string {
    const field = 'BootstrapBrokerStringSaslIam';
    return new AwsCustomResource(this, 'BrokerLookup', {
      onUpdate: {
        service: 'kafka',
        action: 'GetBootstrapBrokers',
        parameters: { ClusterArn: this.arn },
        physicalResourceId: PhysicalResourceId.of(this.arn),
        outputPaths: [field],
      },
      // This action takes no resource.
      policy: AwsCustomResourcePolicy.fromSdkCalls({ resources: AwsCustomResourcePolicy.ANY_RESOURCE }),
      installLatestAwsSdk: false,
    }).getResponseField(field);
  }
}

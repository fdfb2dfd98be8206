import { CustomResource } from 'aws-cdk-lib';
import { GatewayVpcEndpointAwsService, SubnetType, Vpc, type IVpc, type SubnetSelection } from 'aws-cdk-lib/aws-ec2';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import { Provider } from 'aws-cdk-lib/custom-resources';
import { Construct } from 'constructs';
import { BROKERS_VARIABLE, type Deployment } from '../../../aws/contract/deployment.js';
import { grantSecret } from '../../../cdk/grants.js';
import { workerFunction } from '../../../cdk/handler-function.js';
import type { LambdaSettings } from '../../../cdk/lambda-settings.js';
import type { Storage } from '../../../cdk/storage.js';
import type { KafkaSource } from '../definition/source.js';
import { MskCluster, type ExistingMsk, type ProvisionedMsk } from './msk-cluster.js';

/** Configures the cluster and network of a pipeline that reads Kafka. */
export interface KafkaProps {
  /**
   * The Kafka Lambda and a new cluster go in this VPC. It must reach S3, DynamoDB and any secret.
   * @default the pipeline's `vpc`; without one, a new VPC for a new cluster
   */
  readonly vpc?: IVpc;
  /** Chooses which subnets of `vpc` to use. @default the VPC's private subnets, one in each zone */
  readonly vpcSubnets?: SubnetSelection;
  /** Makes the new cluster a provisioned one. @default serverless */
  readonly provisioned?: ProvisionedMsk;
  /** The pipeline uses this cluster in place of a new one. Its topics are left to you. @default none */
  readonly existingCluster?: ExistingMsk;
  /** Each topic that is created has this many partitions. @default 3 */
  readonly partitions?: number;
  /**
   * A new serverless cluster has exactly these tags. CloudFormation cannot change its tags, so they must stay as deployed.
   * @default those that the app gives to all its resources
   */
  readonly clusterTags?: Record<string, string>;
}

interface Surroundings {
  sources: KafkaSource[];
  storage: Storage;
  deployment: Deployment;
  settings: LambdaSettings;
}

/** Creates the Kafka Lambda and, for sources that name no brokers, the cluster with its network and topics. */
export class PipelineKafka extends Construct {
  /** The reader is the one Lambda of the pipeline that connects to the brokers. */
  readonly reader: IFunction;
  /** `vpc` is the VPC that was given, or the one made for a new cluster. */
  readonly vpc?: IVpc;
  /** `cluster` is set if a source names no brokers. */
  readonly cluster?: MskCluster;

  constructor(
    scope: Construct,
    id: string,
    { sources, storage, deployment, settings }: Surroundings,
    given: KafkaProps = {},
  ) {
    super(scope, id);
    const shared = given.vpc ? undefined : settings.network;
    const props = { ...given, vpc: given.vpc ?? shared?.vpc, vpcSubnets: given.vpcSubnets ?? shared?.vpcSubnets };
    this.check(sources, props);
    const { existingCluster: existing, provisioned, partitions = 3, clusterTags: tags } = props;
    const own = sources.filter(({ cluster }) => !cluster).map(({ subscription }) => subscription);
    const topics = [...new Set(own.flatMap((subscription) => ('topics' in subscription ? subscription.topics : [])))];
    const creates = own.length > 0 && !existing;

    const vpc = props.vpc ?? (creates ? this.isolatedVpc() : undefined);
    const vpcSubnets = vpc && { onePerAz: true, ...props.vpcSubnets };
    const network = vpc && { vpc, subnetIds: vpc.selectSubnets(vpcSubnets).subnetIds };
    const anyTopic = own.some((subscription) => 'pattern' in subscription);
    const cluster =
      own.length > 0
        ? new MskCluster(this, 'Cluster', { existing, provisioned, network, topics, anyTopic, partitions, tags })
        : undefined;

    const reader = workerFunction(this, 'Reader', storage, {
      handler: 'kafka',
      deployment,
      settings,
      vpc,
      vpcSubnets,
      securityGroups: shared?.securityGroups,
      environment: cluster && { [BROKERS_VARIABLE]: cluster.bootstrapServers },
    });
    for (const secret of new Set(sources.flatMap(({ cluster }) => cluster?.secret ?? []))) grantSecret(reader, secret);
    cluster?._grant(reader, creates ? ['ReadData', 'CreateTopic'] : ['ReadData']);
    if (vpc) cluster?.connections.allowDefaultPortFrom(reader);

    if (creates && topics.length > 0) {
      // MSK Serverless makes topics only for a Kafka client inside its VPC.
      const { serviceToken } = new Provider(this, 'TopicProvider', { onEventHandler: reader });
      const properties = { Cluster: cluster!.arn, Topics: topics.sort(), Partitions: partitions };
      new CustomResource(this, 'Topics', { serviceToken, properties }).node.addDependency(cluster!, reader, vpc!);
    }
    this.reader = reader;
    this.vpc = vpc;
    this.cluster = cluster;
  }

  private check(
    sources: KafkaSource[],
    { vpc, vpcSubnets, provisioned, existingCluster, partitions = 1 }: KafkaProps,
  ): void {
    const refuse = (message: string): never => {
      throw new Error(`${this.node.path}: ${message}`);
    };
    const named = sources.filter(({ cluster }) => cluster).length;
    if (provisioned && existingCluster) refuse('give kafka.provisioned or kafka.existingCluster, not both');
    if ((provisioned ?? existingCluster) && named === sources.length)
      refuse(
        'every Kafka source names its own brokers; remove bootstrapServers from those that are to use this cluster',
      );
    if (existingCluster && !vpc && (existingCluster.securityGroup || !existingCluster.bootstrapServers))
      refuse(
        'give the kafka.vpc from which the existing cluster is reached, or only its arn and public bootstrapServers',
      );
    if (vpcSubnets && !vpc) refuse('kafka.vpcSubnets goes with kafka.vpc');
    if (!Number.isInteger(partitions) || partitions < 1)
      refuse(`kafka.partitions is ${partitions}, but must be a whole number above zero`);
    if (!vpc && !existingCluster && named > 0 && named < sources.length)
      refuse("a new cluster's VPC has no way out to the other sources' brokers; give a kafka.vpc that reaches them");
  }

  /** Gateway endpoints are free, and all that the Lambda needs, so there is no NAT gateway. */
  private isolatedVpc(): Vpc {
    return new Vpc(this, 'Vpc', {
      maxAzs: 2,
      natGateways: 0,
      subnetConfiguration: [{ name: 'Kafka', subnetType: SubnetType.PRIVATE_ISOLATED }],
      gatewayEndpoints: {
        S3: { service: GatewayVpcEndpointAwsService.S3 },
        DynamoDb: { service: GatewayVpcEndpointAwsService.DYNAMODB },
      },
    });
  }
}

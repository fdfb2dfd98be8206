import type { RemovalPolicy, Size } from 'aws-cdk-lib';
import type { IRuleTarget } from 'aws-cdk-lib/aws-events';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { KafkaProps } from '../sources/kafka/cdk/pipeline-kafka.js';
import type { AlarmOptions } from './alarms.js';
import type { TriggerProps } from './triggers.js';

/** Which pipeline to deploy, and how to run it. */
export interface LakelinePipelineProps extends TriggerProps {
  /** The pipeline's folder. A relative path starts where the CDK app runs. */
  readonly path: string;
  /** Overrides the pipeline's configuration values. They must be known at synthesis. @default none */
  readonly configuration?: Record<string, string>;
  /** Production tries again after a transient fault; development fails at once. @default 'production' */
  readonly mode?: 'production' | 'development';
  /** The Glue database of the tables, and the Athena workgroup. @default made from the stack's name and this construct's path */
  readonly databaseName?: string;
  /** What becomes of the buckets, tables and state when the pipeline is removed. @default kept, unless their creation is rolled back */
  readonly removalPolicy?: RemovalPolicy;
  /** The cluster and network of a pipeline that reads Kafka. @default MSK Serverless in a new VPC, if a source names no brokers */
  readonly kafka?: KafkaProps;
  /** The `s3://` location of each existing table that the pipeline reads, by its name there. @default none */
  readonly existingTables?: Record<string, string>;
  /** When alarms go off, and whom they tell. @default alarms on a failed update, on dead letters and, with a rate, on staleness, to a new topic */
  readonly alarms?: AlarmOptions;
  /** Whether to make a CloudWatch dashboard. @default true */
  readonly dashboard?: boolean;
  /** Encrypts the buckets, the DynamoDB tables, the queues, the topic and query results. @default keys that AWS manages */
  readonly encryptionKey?: IKey;
  /** Athena cancels a statement that scans more. @default 1 TiB, which costs about $5 */
  readonly maxBytesScanned?: Size;
}

/** What `onUpdateEnded` takes. */
export interface UpdateEndedOptions {
  /** What the rule invokes. @default nothing; add targets to the rule */
  readonly target?: IRuleTarget;
  /** @default all three */
  readonly states?: ('COMPLETED' | 'FAILED' | 'CANCELED')[];
}

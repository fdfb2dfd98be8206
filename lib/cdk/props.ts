import type { RemovalPolicy, Size } from 'aws-cdk-lib';
import type { IRuleTarget } from 'aws-cdk-lib/aws-events';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { KafkaProps } from '../sources/kafka/cdk/pipeline-kafka.js';
import type { Layer } from '../sql/layout.js';
import type { AlarmOptions } from './alarms.js';
import type { LambdaProps } from './lambda-settings.js';
import type { TriggerProps } from './triggers.js';

/** These props say which pipeline to deploy, and how to run it. */
export interface LakelinePipelineProps extends TriggerProps, LambdaProps {
  /** The pipeline is read from this folder. A relative path starts where the CDK app runs. */
  readonly path: string;
  /** Overrides the pipeline's configuration values. They must be known at synthesis. @default none */
  readonly configuration?: Record<string, string>;
  /** Production tries again after a transient fault; development fails at once. @default 'production' */
  readonly mode?: 'production' | 'development';
  /**
   * Names the Glue database of the tables, and the Athena workgroup.
   * @default made from the stack's name and this construct's path
   */
  readonly databaseName?: string;
  /**
   * Decides what becomes of the buckets, tables and state when the pipeline is removed.
   * @default kept, unless their creation is rolled back
   */
  readonly removalPolicy?: RemovalPolicy;
  /**
   * Sets the cluster and network of a pipeline that reads Kafka.
   * @default MSK Serverless in a new VPC, if a source names no brokers
   */
  readonly kafka?: KafkaProps;
  /**
   * Maps each existing table that the pipeline reads, by its name in the pipeline, to its `s3://` location. The
   * tables of another Lakeline pipeline need only `readFrom`.
   * @default none
   */
  readonly existingTables?: Record<string, string>;
  /**
   * Says when alarms go off, and whom they tell.
   * @default alarms on a failed update, on dead letters and, with a rate, on staleness, to a new topic
   */
  readonly alarms?: AlarmOptions;
  /** When true, the construct makes a CloudWatch dashboard. @default true */
  readonly dashboard?: boolean;
  /** Encrypts the buckets, the DynamoDB tables, the queues, the topic and query results. @default keys that AWS manages */
  readonly encryptionKey?: IKey;
  /** Athena cancels a statement that scans more than this. @default 1 TiB, which costs about $5 */
  readonly maxBytesScanned?: Size;
  /**
   * The pipeline uses these buckets in place of new ones. It keeps its own files under `lakeline/DATABASE/`, so they may be
   * shared. Choose them before the first update, since no file is moved.
   * @default a new bucket for each
   */
  readonly buckets?: Partial<Record<Layer | 'landing' | 'work', IBucket>>;
  /** When true, the pipeline and its readers get the Lake Formation permissions that a governed account needs. @default false */
  readonly lakeFormation?: boolean;
}

/** `readFrom` takes these options. */
export interface ReadFromOptions {
  /** The SQL names the other pipeline's tables as `NAME.table`. @default the other pipeline's name, or its database */
  readonly as?: string;
  /** When true, an update starts whenever rows have changed in a table that this pipeline reads. @default true */
  readonly trigger?: boolean;
}

/** `onUpdateEnded` takes these options. */
export interface UpdateEndedOptions {
  /** The rule invokes this target. @default nothing; add targets to the rule */
  readonly target?: IRuleTarget;
  /** @default all three */
  readonly states?: ('COMPLETED' | 'FAILED' | 'CANCELED')[];
}

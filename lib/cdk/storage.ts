import { Duration, RemovalPolicy } from 'aws-cdk-lib';
import { AttributeType, BillingMode, Table, TableEncryption, type Attribute } from 'aws-cdk-lib/aws-dynamodb';
import type { IGrantable } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import { BlockPublicAccess, Bucket, BucketEncryption, type BucketProps } from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import type { Deployment } from '../aws/contract/deployment.js';
import { UPDATE_KEPT_MS } from '../ports/state-store.js';
import { PARTITIONS, WORK_FOLDERS } from '../state/keys.js';
import { grant, grantFiles } from './grants.js';

const STATE_ACTIONS = [
  'GetItem',
  'Query',
  'PutItem',
  'UpdateItem',
  'DeleteItem',
  'BatchWriteItem',
  'ConditionCheckItem',
];

/** Creates the buckets and the DynamoDB tables. */
export class Storage extends Construct {
  readonly buckets: Record<keyof Deployment['buckets'], Bucket>;
  readonly stateTable: Table;
  readonly eventTable: Table;

  constructor(
    scope: Construct,
    id: string,
    private readonly removalPolicy: RemovalPolicy,
    readonly key?: IKey,
  ) {
    super(scope, id);
    this.buckets = {
      landing: this.bucket('Landing', { eventBridgeEnabled: true }),
      bronze: this.bucket('Bronze'),
      silver: this.bucket('Silver'),
      gold: this.bucket('Gold'),
      work: this.bucket('Work'),
    };
    const expire = (folder: string, expiration: Duration): void =>
      this.buckets.work.addLifecycleRule({ prefix: `${folder}/`, expiration });
    for (const folder of [WORK_FOLDERS.results, WORK_FOLDERS.tasks]) expire(folder, Duration.days(7));
    // DynamoDB removes the items that point at these files some days late.
    expire(WORK_FOLDERS.largeEvents, Duration.millis(UPDATE_KEPT_MS).plus(Duration.days(14)));
    this.stateTable = this.table('State', 'pk', { name: 'sk', type: AttributeType.STRING });
    this.eventTable = this.table('EventLog', 'update_id', { name: 'sequence', type: AttributeType.NUMBER });
  }

  /** Grants the access needed to write the tables and the state. */
  grantAll(grantee: IGrantable): void {
    const { bronze, silver, gold, work } = this.buckets;
    for (const bucket of [bronze, silver, gold, work]) grantFiles(grantee, 'manage', bucket);
    grant(grantee, 'dynamodb', STATE_ACTIONS, [this.stateTable.tableArn]);
    grant(grantee, 'dynamodb', ['Query', 'PutItem'], [this.eventTable.tableArn]);
  }

  /** Grants a worker's Lambda the access to read tasks, answer them, stage rows and keep the lease alive. */
  grantWorker(grantee: IGrantable): void {
    const { work } = this.buckets;
    grantFiles(grantee, 'read', work, `${WORK_FOLDERS.tasks}/`);
    for (const folder of [WORK_FOLDERS.tasks, WORK_FOLDERS.staging]) grantFiles(grantee, 'write', work, `${folder}/`);
    this.grantPartition(grantee, ['UpdateItem'], PARTITIONS.lease);
  }

  grantPartition(grantee: IGrantable, actions: string[], partition: string): void {
    const onlyThere = { 'ForAllValues:StringEquals': { 'dynamodb:LeadingKeys': [partition] } };
    grant(grantee, 'dynamodb', actions, [this.stateTable.tableArn], onlyThere);
    this.key?.grantDecrypt(grantee);
  }

  private bucket(id: string, props: BucketProps = {}): Bucket {
    return new Bucket(this, id, {
      ...props,
      encryption: this.key ? BucketEncryption.KMS : BucketEncryption.S3_MANAGED,
      encryptionKey: this.key,
      bucketKeyEnabled: this.key && true,
      blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
      enforceSSL: true,
      lifecycleRules: [{ abortIncompleteMultipartUploadAfter: Duration.days(7) }],
      removalPolicy: this.removalPolicy,
      autoDeleteObjects: this.removalPolicy === RemovalPolicy.DESTROY,
    });
  }

  private table(id: string, partitionKey: string, sortKey: Attribute): Table {
    return new Table(this, id, {
      partitionKey: { name: partitionKey, type: AttributeType.STRING },
      sortKey,
      billingMode: BillingMode.PAY_PER_REQUEST,
      encryption: this.key && TableEncryption.CUSTOMER_MANAGED,
      encryptionKey: this.key,
      timeToLiveAttribute: 'expires',
      pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
      removalPolicy: this.removalPolicy,
    });
  }
}

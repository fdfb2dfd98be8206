import { Annotations, Duration, RemovalPolicy } from 'aws-cdk-lib';
import { AttributeType, BillingMode, Table, TableEncryption, type Attribute } from 'aws-cdk-lib/aws-dynamodb';
import type { IGrantable } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import { BlockPublicAccess, Bucket, BucketEncryption, type BucketProps, type IBucket } from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import type { Deployment } from '../aws/contract/deployment.js';
import { UPDATE_KEPT_MS } from '../ports/state-store.js';
import { LAYERS } from '../sql/layout.js';
import { PARTITIONS, WORK_FOLDERS } from '../state/keys.js';
import { grant, grantFiles, type FileAccess } from './grants.js';

const STATE_ACTIONS = [
  'GetItem',
  'Query',
  'PutItem',
  'UpdateItem',
  'DeleteItem',
  'BatchWriteItem',
  'ConditionCheckItem',
];

/** In a bucket that it is given, a pipeline writes only under this folder. */
export const SHARED_FOLDER = 'lakeline/';

type Purpose = keyof Deployment['buckets'];

/** The pipeline writes to these buckets. */
export const WRITTEN = [...LAYERS, 'work'] as const;

interface StorageProps {
  databaseName: string;
  removalPolicy: RemovalPolicy;
  key?: IKey;
  given?: Partial<Record<Purpose, IBucket>>;
}

/** Creates the buckets and the DynamoDB tables. */
export class Storage extends Construct {
  readonly buckets: Record<Purpose, IBucket>;
  readonly key?: IKey;
  /** Athena encrypts all that it writes with its workgroup's key, whichever bucket that goes to. */
  readonly athenaKey?: IKey;
  private readonly removalPolicy: RemovalPolicy;
  readonly stateTable: Table;
  readonly eventTable: Table;

  constructor(
    scope: Construct,
    id: string,
    private readonly props: StorageProps,
  ) {
    super(scope, id);
    const { given = {} } = props;
    [this.key, this.removalPolicy] = [props.key, props.removalPolicy];
    this.buckets = {
      landing: given.landing ?? this.bucket('Landing', { eventBridgeEnabled: true }),
      bronze: given.bronze ?? this.bucket('Bronze'),
      silver: given.silver ?? this.bucket('Silver'),
      gold: given.gold ?? this.bucket('Gold'),
      work: given.work ?? this.bucket('Work'),
    };
    const unknown = Object.keys(given).find((purpose) => !Object.hasOwn(this.buckets, purpose));
    if (unknown !== undefined)
      throw new Error(`${scope.node.path}: buckets takes landing, bronze, silver, gold and work, but not ${unknown}`);
    const notBucket = Object.entries(given).find(([, bucket]) => typeof bucket === 'string');
    if (notBucket)
      throw new Error(`${scope.node.path}: buckets.${notBucket[0]} is a name; give Bucket.fromBucketName(…)`);
    const keys = WRITTEN.flatMap((purpose) => this.buckets[purpose].encryptionKey ?? []);
    if (new Set(keys.map(({ keyArn }) => keyArn)).size > 1)
      throw new Error(
        `${scope.node.path}: Athena writes with one key, so the layers' buckets and the work bucket must not have different ones; give them, and encryptionKey, the same key`,
      );
    this.athenaKey = keys[0] ?? this.key;
    this.expireWorkFiles();
    this.stateTable = this.table('State', 'pk', { name: 'sk', type: AttributeType.STRING });
    this.eventTable = this.table('EventLog', 'update_id', { name: 'sequence', type: AttributeType.NUMBER });
  }

  isGiven(purpose: Purpose): boolean {
    return this.props.given?.[purpose] !== undefined;
  }

  /** Returns what the keys of the pipeline's files in a bucket begin with. Source files are where their owner puts them. */
  prefixOf(purpose: Purpose): string {
    return purpose !== 'landing' && this.isGiven(purpose)
      ? `${SHARED_FOLDER}${this.props.databaseName}/${purpose}/`
      : '';
  }

  /** Returns each bucket's name, with the pipeline's folder in it if there is one. */
  get homes(): Deployment['buckets'] {
    const purposes = Object.keys(this.buckets) as Purpose[];
    const home = (purpose: Purpose): string =>
      `${this.buckets[purpose].bucketName}/${this.prefixOf(purpose)}`.slice(0, -1);
    return Object.fromEntries(purposes.map((purpose) => [purpose, home(purpose)])) as Deployment['buckets'];
  }

  grantFiles(grantee: IGrantable, access: FileAccess, purpose: Purpose, folder = ''): void {
    grantFiles(
      grantee,
      access,
      this.buckets[purpose],
      this.prefixOf(purpose) + folder,
      purpose === 'landing' ? undefined : this.athenaKey,
    );
  }

  /** Grants the access needed to write the tables and the state. */
  grantAll(grantee: IGrantable): void {
    for (const purpose of WRITTEN) this.grantFiles(grantee, 'manage', purpose);
    grant(grantee, 'dynamodb', STATE_ACTIONS, [this.stateTable.tableArn]);
    grant(grantee, 'dynamodb', ['Query', 'PutItem'], [this.eventTable.tableArn]);
    // DynamoDB decrypts as its caller, and a given bucket does not bring the right to this key.
    if (this.isGiven('work')) this.key?.grantDecrypt(grantee);
  }

  /** Grants a worker's Lambda the access to read tasks, answer them, stage rows and keep the lease alive. */
  grantWorker(grantee: IGrantable): void {
    this.grantFiles(grantee, 'read', 'work', `${WORK_FOLDERS.tasks}/`);
    for (const folder of [WORK_FOLDERS.tasks, WORK_FOLDERS.staging])
      this.grantFiles(grantee, 'write', 'work', `${folder}/`);
    this.grantPartition(grantee, ['UpdateItem'], PARTITIONS.lease);
  }

  grantPartition(grantee: IGrantable, actions: string[], partition: string): void {
    const onlyThere = { 'ForAllValues:StringEquals': { 'dynamodb:LeadingKeys': [partition] } };
    grant(grantee, 'dynamodb', actions, [this.stateTable.tableArn], onlyThere);
    this.key?.grantDecrypt(grantee);
  }

  private expireWorkFiles(): void {
    const { work } = this.buckets;
    const rules = [
      ...[WORK_FOLDERS.results, WORK_FOLDERS.tasks].map((folder) => ({ folder, expiration: Duration.days(7) })),
      // DynamoDB removes the items that point at these files some days late.
      { folder: WORK_FOLDERS.largeEvents, expiration: Duration.millis(UPDATE_KEPT_MS).plus(Duration.days(14)) },
    ].map(({ folder, expiration }) => ({ prefix: `${this.prefixOf('work')}${folder}/`, expiration }));
    if ('addLifecycleRule' in work) return rules.forEach((rule) => (work as Bucket).addLifecycleRule(rule));
    const wanted = rules.map(({ prefix, expiration }) => `${prefix} after ${expiration.toDays()} days`).join(', ');
    Annotations.of(this).addWarningV2(
      'lakeline:workLifecycle',
      `Give the work bucket lifecycle rules that expire ${wanted}.`,
    );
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

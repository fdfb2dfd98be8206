import { Stack, type RemovalPolicy, type Size } from 'aws-cdk-lib';
import { CfnWorkGroup } from 'aws-cdk-lib/aws-athena';
import { CfnDatabase } from 'aws-cdk-lib/aws-glue';
import type { IGrantable } from 'aws-cdk-lib/aws-iam';
import { Construct } from 'constructs';
import { WORK_FOLDERS } from '../state/keys.js';
import { grant } from './grants.js';
import { grantInLake, type GovernedDatabase } from './lake-formation.js';
import type { Storage } from './storage.js';

interface CatalogProps {
  databaseName: string;
  storage: Storage;
  lakeFormation: boolean;
  removalPolicy: RemovalPolicy;
  maxBytesScanned: Size;
}

const ATHENA_ACTIONS = [
  'StartQueryExecution',
  'StopQueryExecution',
  'GetQueryExecution',
  'GetQueryResults',
  'GetWorkGroup',
  'GetDataCatalog',
];
export const GLUE_READS = ['GetDatabase', 'GetTable', 'GetPartition', 'GetPartitions', 'BatchGetPartition'];
const GLUE_LISTINGS = ['GetDatabases', 'GetTables'];
const GLUE_WRITES = ['CreateTable', 'UpdateTable', 'DeleteTable', 'GetTableVersions', 'BatchDeleteTableVersion'];
const LOWEST_SCAN_CAP = 10_000_000;

/** Creates the Glue databases and the Athena workgroup. */
export class Catalog extends Construct {
  readonly database: string;
  readonly helperDatabase: string;
  readonly workGroup: string;
  readonly lakeFormation: boolean;
  /** These are the public database and that of the helpers, in that order. */
  readonly governed: GovernedDatabase[] = [];

  constructor(
    scope: Construct,
    id: string,
    { databaseName, storage, lakeFormation, removalPolicy, maxBytesScanned }: CatalogProps,
  ) {
    super(scope, id);
    const scanCap = maxBytesScanned.toBytes();
    if (scanCap < LOWEST_SCAN_CAP)
      throw new Error(`${scope.node.path}: maxBytesScanned is ${scanCap} bytes, but must be at least 10 MB`);
    this.lakeFormation = lakeFormation;
    const workBucket = storage.buckets.work;
    const kmsKey = storage.athenaKey?.keyArn;
    const database = (childId: string, name: string, description: string): string => {
      const resource = new CfnDatabase(this, childId, {
        catalogId: Stack.of(this).account,
        databaseInput: { name, description },
      });
      resource.applyRemovalPolicy(removalPolicy);
      this.governed.push({ name, owner: resource });
      return resource.ref;
    };
    this.database = database('Database', databaseName, 'Tables and views of a Lakeline pipeline');
    this.helperDatabase = database(
      'HelperDatabase',
      `${databaseName}__helpers`,
      'Working tables of a Lakeline pipeline',
    );
    this.workGroup = new CfnWorkGroup(this, 'WorkGroup', {
      name: databaseName,
      recursiveDeleteOption: true,
      workGroupConfiguration: {
        enforceWorkGroupConfiguration: true,
        publishCloudWatchMetricsEnabled: true,
        bytesScannedCutoffPerQuery: scanCap,
        engineVersion: { selectedEngineVersion: 'Athena engine version 3' },
        resultConfiguration: {
          outputLocation: workBucket.s3UrlForObject(`${storage.prefixOf('work')}${WORK_FOLDERS.results}/`),
          encryptionConfiguration: { encryptionOption: kmsKey ? 'SSE_KMS' : 'SSE_S3', kmsKey },
        },
      },
    }).ref;
  }

  /** Athena acts as its caller, so the caller also needs the rights for what Athena does in Glue. Returns any grants in Lake Formation. */
  grantQueries(grantee: IGrantable, access: 'read' | 'write'): Construct[] {
    const databases = [this.database, this.helperDatabase].flatMap((name) => [`database/${name}`, `table/${name}/*`]);
    const actions = [...GLUE_READS, ...GLUE_LISTINGS, ...(access === 'write' ? GLUE_WRITES : [])];
    this.grant(grantee, 'athena', ATHENA_ACTIONS, [`workgroup/${this.workGroup}`, 'datacatalog/AwsDataCatalog']);
    this.grant(grantee, 'glue', actions, ['catalog', ...databases]);
    this.grant(grantee, 'glue', ['GetDatabase'], ['database/default']);
    return this.lakeFormation ? this.governed.flatMap((each) => grantInLake(this, grantee, access, each)) : [];
  }

  grantRead(grantee: IGrantable, tables: string[]): void {
    const own = [`database/${this.database}`, ...tables.map((name) => `table/${this.database}/${name}`)];
    this.grant(grantee, 'glue', [...GLUE_READS, ...GLUE_LISTINGS], ['catalog', ...own]);
    if (this.lakeFormation) grantInLake(this, grantee, 'read', this.governed[0]!);
  }

  private grant(grantee: IGrantable, service: string, actions: string[], resources: string[]): void {
    grant(
      grantee,
      service,
      actions,
      resources.map((resource) => Stack.of(this).formatArn({ service, resource })),
    );
  }
}

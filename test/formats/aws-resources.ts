import { AthenaClient, CreateWorkGroupCommand } from '@aws-sdk/client-athena';
import { CreateTableCommand, DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { CreateDatabaseCommand, GlueClient } from '@aws-sdk/client-glue';
import { CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';

// Iceberg's metadata holds whole addresses, so a fixture is put back into resources of the very same names.

export function deploymentNamed(name: string) {
  const purposes = ['landing', 'bronze', 'silver', 'gold', 'work'];
  return {
    name,
    stack: name,
    database: name,
    helperDatabase: `${name}__helpers`,
    workGroup: name,
    stateMachineArn: '',
    buckets: Object.fromEntries(purposes.map((purpose) => [purpose, `${name.replaceAll('_', '-')}-${purpose}`])),
    stateTable: `${name}_state`,
    eventTable: `${name}_events`,
  };
}

/** Makes what a stack would hold for a pipeline's data and state, and any other Glue databases. */
export async function createResources(deployment: ReturnType<typeof deploymentNamed>, otherDatabases: string[] = []) {
  const { buckets, database, helperDatabase, workGroup, stateTable, eventTable } = deployment;
  const table = (TableName: string, hash: string, range: string, AttributeType) =>
    new CreateTableCommand({
      TableName,
      BillingMode: 'PAY_PER_REQUEST',
      KeySchema: [
        { AttributeName: hash, KeyType: 'HASH' },
        { AttributeName: range, KeyType: 'RANGE' },
      ],
      AttributeDefinitions: [
        { AttributeName: hash, AttributeType: 'S' },
        { AttributeName: range, AttributeType },
      ],
    });
  const Configuration = { ResultConfiguration: { OutputLocation: `s3://${buckets.work}/athena-results/` } };
  // On a rig that is kept up, the resources exist already.
  await Promise.allSettled([
    ...Object.values(buckets).map((Bucket) => new S3Client({}).send(new CreateBucketCommand({ Bucket }))),
    ...[database, helperDatabase, ...otherDatabases].map((Name) =>
      new GlueClient({}).send(new CreateDatabaseCommand({ DatabaseInput: { Name } })),
    ),
    new AthenaClient({ endpoint: process.env.AWS_ENDPOINT_URL }).send(
      new CreateWorkGroupCommand({ Name: workGroup, Configuration }),
    ),
    new DynamoDBClient({}).send(table(stateTable, 'pk', 'sk', 'S')),
    new DynamoDBClient({}).send(table(eventTable, 'update_id', 'sequence', 'N')),
  ]);
}

import { AthenaClient, StartQueryExecutionCommand } from '@aws-sdk/client-athena';
import { DynamoDBClient, PutItemCommand } from '@aws-sdk/client-dynamodb';
import { GetTablesCommand, GlueClient } from '@aws-sdk/client-glue';
import { PutObjectCommand, S3Client } from '@aws-sdk/client-s3';

/** Calls each service through a client with no settings, and reports "ok" or the error's name, and its own Node. */
export async function handler(): Promise<Record<string, string>> {
  const { BUCKET, DATABASE, TABLE, WORK_GROUP } = process.env;
  const outcome = (call: Promise<unknown>) =>
    call.then(
      () => 'ok',
      (error: Error) => error.name,
    );
  const query = new StartQueryExecutionCommand({ QueryString: "SELECT 'from a Lambda'", WorkGroup: WORK_GROUP });
  return {
    node: process.version,
    s3: await outcome(new S3Client({}).send(new PutObjectCommand({ Bucket: BUCKET, Key: 'probe', Body: 'x' }))),
    glue: await outcome(new GlueClient({}).send(new GetTablesCommand({ DatabaseName: DATABASE }))),
    dynamodb: await outcome(
      new DynamoDBClient({}).send(new PutItemCommand({ TableName: TABLE, Item: { id: { S: 'x' } } })),
    ),
    athena: await outcome(new AthenaClient({}).send(query)),
  };
}

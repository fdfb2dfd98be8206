import { DynamoDBClient, paginateScan, PutItemCommand, type AttributeValue } from '@aws-sdk/client-dynamodb';
import { CreateTableCommand, GlueClient, paginateGetTables, type TableInput } from '@aws-sdk/client-glue';
import {
  GetObjectCommand,
  ListObjectsV2Command,
  paginateListObjectsV2,
  PutObjectCommand,
  S3Client,
  type ListObjectsV2CommandOutput,
} from '@aws-sdk/client-s3';
import pLimit from 'p-limit';
import { onTestFinished, vi } from 'vitest';

/** The contents are all that some buckets, DynamoDB tables and Glue databases hold, as the AWS APIs give it. */
export interface Contents {
  objects: { Bucket: string; Key: string; Body: Uint8Array; ETag: string; LastModified: Date }[];
  items: { TableName: string; Item: Record<string, AttributeValue> }[];
  tables: { DatabaseName: string; TableInput: TableInput }[];
}

export async function objectsIn(Bucket: string) {
  const objects = [];
  for await (const { Contents = [] } of paginateListObjectsV2({ client: new S3Client({}) }, { Bucket }))
    objects.push(...Contents);
  return objects;
}

export async function bytesOf(Bucket: string, Key: string, s3 = new S3Client({})) {
  return (await s3.send(new GetObjectCommand({ Bucket, Key }))).Body.transformToByteArray();
}

export async function itemsIn(TableName: string) {
  const items = [];
  for await (const { Items = [] } of paginateScan({ client: new DynamoDBClient({}) }, { TableName }))
    items.push(...Items);
  return items;
}

export async function readContents(buckets: string[], dynamoTables: string[], databases: string[]) {
  const contents: Contents = { objects: [], items: [], tables: [] };
  const s3 = new S3Client({});
  for (const Bucket of buckets)
    for (const { Key, ETag, LastModified } of await objectsIn(Bucket))
      contents.objects.push({ Bucket, Key, ETag, LastModified, Body: await bytesOf(Bucket, Key, s3) });
  for (const TableName of dynamoTables)
    for (const Item of await itemsIn(TableName)) contents.items.push({ TableName, Item });
  for (const DatabaseName of databases)
    for await (const { TableList = [] } of paginateGetTables({ client: new GlueClient({}) }, { DatabaseName }))
      contents.tables.push(...TableList.map((table) => ({ DatabaseName, TableInput: inputFor(table) })));
  return contents;
}

function inputFor(table: TableInput): TableInput {
  const { Name, Description, Owner, TableType, Parameters, StorageDescriptor, PartitionKeys } = table;
  const view = { ViewOriginalText: table.ViewOriginalText, ViewExpandedText: table.ViewExpandedText };
  return { Name, Description, Owner, TableType, Parameters, StorageDescriptor, PartitionKeys, ...view };
}

export async function writeContents({ objects, items, tables }: Contents) {
  const [s3, dynamo, glue] = [new S3Client({}), new DynamoDBClient({}), new GlueClient({})];
  const limit = pLimit(4);
  await limit.map(objects, ({ Bucket, Key, Body }) => s3.send(new PutObjectCommand({ Bucket, Key, Body })));
  await limit.map(items, (item) => dynamo.send(new PutItemCommand(item)));
  await limit.map(tables, (table) => glue.send(new CreateTableCommand(table)));
  listWithRecordedTimes(objects);
}

/**
 * Makes listings show the recorded times until the test ends. Ledgers and fingerprints hold each file's time, which S3
 * lets nobody set.
 */
function listWithRecordedTimes(objects: Contents['objects']) {
  const times = new Map(
    objects.map(({ Bucket, Key, ETag, LastModified }) => [`${Bucket}/${Key}${ETag}`, LastModified]),
  );
  const { send } = S3Client.prototype;
  const spy = vi.spyOn(S3Client.prototype, 'send').mockImplementation(async function (command, ...rest) {
    const answer = await send.call(this, command, ...rest);
    if (command instanceof ListObjectsV2Command)
      for (const object of (answer as ListObjectsV2CommandOutput).Contents ?? [])
        object.LastModified = times.get(`${command.input.Bucket}/${object.Key}${object.ETag}`) ?? object.LastModified;
    return answer;
  });
  onTestFinished(() => spy.mockRestore());
}

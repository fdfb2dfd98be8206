import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { DynamoDBDocumentClient } from '@aws-sdk/lib-dynamodb';
import { createHash } from 'node:crypto';
import { CLIENT_SETTINGS } from '../clients.js';
import type { Packed } from './packing.js';

let shared: DynamoDBDocumentClient | undefined;

/** The process shares one client, so that its connections are reused. */
export function documentClient(): DynamoDBDocumentClient {
  return (shared ??= DynamoDBDocumentClient.from(new DynamoDBClient(CLIENT_SETTINGS), {
    marshallOptions: { removeUndefinedValues: true },
  }));
}

/** The state table's items have this shape. */
export interface StateItem extends Packed {
  pk: string;
  sk: string;
  /** `key` holds the whole key if `sk` had to be shortened. */
  key?: string;
  /** DynamoDB's time to live reads this attribute. */
  expires?: number;
}

// DynamoDB takes sort keys of 1,024 bytes.
const PLAIN_KEY_CHARACTERS = 300;

/** Returns the start of a key, which sorts no later than the key's sort key. */
export function keyPrefix(key: string): string {
  return key.slice(0, PLAIN_KEY_CHARACTERS).replace(/\p{Surrogate}$/u, '');
}

export function itemKey(partition: string, key: string): Pick<StateItem, 'pk' | 'sk'> {
  const fits = key.length <= PLAIN_KEY_CHARACTERS;
  return { pk: partition, sk: fits ? key : `${keyPrefix(key)}#${createHash('sha256').update(key).digest('hex')}` };
}

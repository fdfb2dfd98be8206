import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { DynamoDBDocumentClient } from '@aws-sdk/lib-dynamodb';
import { createHash } from 'node:crypto';
import { CLIENT_SETTINGS } from '../clients.js';
import type { Packed } from './packing.js';

let shared: DynamoDBDocumentClient | undefined;

/** One for the process, so that its connections are reused. */
export function documentClient(): DynamoDBDocumentClient {
  return (shared ??= DynamoDBDocumentClient.from(new DynamoDBClient(CLIENT_SETTINGS), {
    marshallOptions: { removeUndefinedValues: true },
  }));
}

/** An item of the state table. */
export interface StateItem extends Packed {
  pk: string;
  sk: string;
  /** The whole key, where `sk` had to be shortened. */
  key?: string;
  /** For DynamoDB's time to live. */
  expires?: number;
}

// DynamoDB takes sort keys of 1,024 bytes.
const PLAIN_KEY_CHARACTERS = 300;

/** The start of a key, which sorts no later than its sort key. */
export function keyPrefix(key: string): string {
  return key.slice(0, PLAIN_KEY_CHARACTERS).replace(/\p{Surrogate}$/u, '');
}

export function itemKey(partition: string, key: string): Pick<StateItem, 'pk' | 'sk'> {
  const fits = key.length <= PLAIN_KEY_CHARACTERS;
  return { pk: partition, sk: fits ? key : `${keyPrefix(key)}#${createHash('sha256').update(key).digest('hex')}` };
}

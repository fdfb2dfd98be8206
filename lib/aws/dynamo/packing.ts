import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import type { S3Store } from '../s3/object-store.js';

/** A packed document fits in a DynamoDB item, whatever its size. Exactly one of these fields is set. */
export interface Packed {
  json?: string;
  gzip?: Uint8Array;
  /** The gzipped document lies at this path in the work bucket. */
  file?: string;
}

// DynamoDB bills writes by the kilobyte, and takes 4 MB in a transaction of 100 items.
export const COMPRESSED_FROM_BYTES = 4000;
const LARGEST_INLINE_BYTES = 35_000;

/** A large document is first written under `folder`, named by its content, so committing the item is still one step. */
export async function packed(value: unknown, work: S3Store, folder: string): Promise<Packed> {
  const json = JSON.stringify(value);
  if (json.length < COMPRESSED_FROM_BYTES) return { json };
  const gzip = gzipSync(json);
  if (gzip.length <= LARGEST_INLINE_BYTES) return { gzip };
  const file = `${folder}/${createHash('sha256').update(gzip).digest('hex')}.json.gz`;
  await work.write(file, gzip);
  return { file };
}

export async function unpacked<Value>({ json, gzip, file }: Packed, work: S3Store): Promise<Value> {
  return JSON.parse(json ?? gunzipSync(gzip ?? (await buffer(await work.read(file!)))).toString()) as Value;
}

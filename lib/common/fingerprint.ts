import { createHash } from 'node:crypto';

/** Hashes a value's JSON, so the order of its keys counts. */
export function fingerprint(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 24);
}

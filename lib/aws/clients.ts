import { setTimeout as sleep } from 'node:timers/promises';
import { UserError } from '../common/errors.js';

/**
 * Every AWS client gets more tries than the default three, because Athena's and Glue's rate limits are low. By default it
 * would also wait for ever, as in a VPC that has no route to the service.
 */
export const CLIENT_SETTINGS = {
  maxAttempts: 8,
  requestHandler: { connectionTimeout: 5000, socketTimeout: 120_000 },
};

/** These settings are for a caller that would rather be told than wait. */
export const IMPATIENT_SETTINGS = { ...CLIENT_SETTINGS, maxAttempts: 3 };

/** A user's bucket may lie in another region. */
export const S3_SETTINGS = { ...CLIENT_SETTINGS, followRegionRedirects: true };

export function isNamed(error: unknown, ...names: string[]): boolean {
  return error instanceof Error && names.includes(error.name);
}

export function backOff(tries: number): Promise<void> {
  return sleep(Math.random() * 50 * 2 ** tries);
}

/** Rethrows an error. An error that no retry can cure fails the flow that met it, rather than crash the update. */
export function rethrowRefusal(doing: string, error: unknown): never {
  const lasting = [
    'AccessDenied',
    'AccessDeniedException',
    'InvalidInputException',
    'ValidationException',
    'NoSuchBucket',
    'ResourceNumberLimitExceededException',
  ];
  throw isNamed(error, ...lasting)
    ? new UserError(`AWS refused to ${doing}: ${(error as Error).name}: ${(error as Error).message}`)
    : error;
}

import { onTestFinished, vi } from 'vitest';

// Fixtures are recorded and opened on a clock of their own, so that they never age into maintenance or expiry. It lies in
// the future because DynamoDB removes expired items by the real one.

export const RECORDED_AT = new Date('2099-01-01T00:00:00Z');
export const UPGRADED_AT = new Date('2099-01-01T01:00:00Z');

/** Sets the clock to `now`, from where it runs on until the test ends. */
export function setClock(now: Date) {
  vi.useFakeTimers({ now, toFake: ['Date'], shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
}

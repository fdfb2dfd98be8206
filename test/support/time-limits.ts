// These limits only end a hang. In CI the suites share two cores, and a test can take ten times as long as alone.

/** Every suite gives this time to a test or a hook. */
export const TIME_LIMITS = { testTimeout: 2_400_000, hookTimeout: 2_400_000 };

export const WAIT_LIMIT_MS = 600_000;

/** Returns the options of a `vi.waitFor` or `vi.waitUntil` that looks every `interval` milliseconds. */
export const patiently = (interval: number) => ({ timeout: WAIT_LIMIT_MS, interval });

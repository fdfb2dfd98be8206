import type { Cost, Usage } from '../../ports/events.js';

/** Prices are in US dollars, for us-east-1. Every S3 request is priced as a write. */
const PRICES: Partial<Usage> = {
  bytes_billed: 5 / 1024 ** 4,
  lambda_gb_seconds: 0.0000166667,
  state_transitions: 0.025 / 1000,
  dynamodb_write_units: 0.625 / 1e6,
  s3_requests: 0.005 / 1000,
};

const NOTHING: Usage = {
  athena_statements: 0,
  bytes_scanned: 0,
  bytes_billed: 0,
  lambda_gb_seconds: 0,
  state_transitions: 0,
  dynamodb_write_units: 0,
  s3_requests: 0,
};

// A Lambda serves one call at a time, so one meter for the process will do.
let used = NOTHING;
let startedAt = Date.now();

export function startMeter(from: Usage = NOTHING): void {
  [used, startedAt] = [from, Date.now()];
}

export function meter(more: Partial<Usage>): void {
  used = { ...used };
  for (const [key, amount] of Object.entries(more)) used[key as keyof Usage] += amount;
}

export function usageSoFar(): Usage {
  const gigabytes = Number(process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE ?? 0) / 1024;
  return { ...used, lambda_gb_seconds: used.lambda_gb_seconds + (gigabytes * (Date.now() - startedAt)) / 1000 };
}

export function costOf(usage: Usage): Cost {
  const dollars = Object.entries(PRICES).reduce((sum, [key, price]) => sum + usage[key as keyof Usage] * price, 0);
  return {
    ...usage,
    lambda_gb_seconds: Number(usage.lambda_gb_seconds.toFixed(2)),
    estimated_usd: Number(dollars.toFixed(6)),
  };
}

// The limits come from https://docs.aws.amazon.com/athena/latest/APIReference.
import { z } from 'zod';
import { MAX_PAGE_ROWS } from './result-set.js';

const MAX_QUERY_BYTES = 262_144;

export const startRequest = z.object({
  QueryString: z
    .string()
    .min(1)
    .refine((sql) => Buffer.byteLength(sql) <= MAX_QUERY_BYTES, `must be at most ${MAX_QUERY_BYTES} bytes`),
  ClientRequestToken: z.string().min(32).max(128),
  QueryExecutionContext: z.object({ Catalog: z.string().optional(), Database: z.string().optional() }).default({}),
  ResultConfiguration: z.object({ OutputLocation: z.string().optional() }).default({}),
  WorkGroup: z.string().default('primary'),
  ExecutionParameters: z.array(z.string().min(1).max(1024)).min(1).optional(),
});
export type StartRequest = z.output<typeof startRequest>;

export const executionRequest = z.object({ QueryExecutionId: z.string() });

export const resultsRequest = executionRequest.extend({
  MaxResults: z.int().min(1).max(MAX_PAGE_ROWS).default(MAX_PAGE_ROWS),
  NextToken: z.string().optional(),
});

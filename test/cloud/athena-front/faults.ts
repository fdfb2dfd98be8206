import { z } from 'zod';

const target = {
  /** This regular expression is looked for in the SQL without regard to case; `.` matches line breaks. */
  match: z.string(),
  /** The fault hits this many statements. The default is 1. */
  times: z.int().positive().default(1),
};

export const injection = z.discriminatedUnion('fault', [
  // StartQueryExecution throws TooManyRequestsException.
  z.strictObject({ ...target, fault: z.literal('throttle') }),
  // The statement ends as FAILED with ICEBERG_COMMIT_ERROR, and nothing is written.
  z.strictObject({ ...target, fault: z.literal('commit-conflict') }),
  // The statement takes effect, and is then reported as FAILED and retryable.
  z.strictObject({ ...target, fault: z.literal('commit-then-fail') }),
  // OPTIMIZE or VACUUM is FAILED for want of more runs (https://docs.aws.amazon.com/athena/latest/ug/error-reference.html).
  z.strictObject({ ...target, fault: z.literal('more-runs') }),
  // The statement ends as FAILED with this error, and nothing is written.
  z.strictObject({ ...target, fault: z.literal('fail'), error: z.string(), detail: z.string().default('Injected') }),
  // The statement is CANCELLED, as when it passes its work group's limit on scanned bytes.
  z.strictObject({ ...target, fault: z.literal('scan-cap') }),
  // What the regular expression `text` matches is replaced in the statement before it runs, as if Athena gave it another meaning.
  z.strictObject({ ...target, fault: z.literal('misread'), text: z.string(), as: z.string() }),
  // The statement stays RUNNING for `ms` before it executes. With `unstoppable`, a stop only changes its state.
  z.strictObject({
    ...target,
    fault: z.literal('delay'),
    ms: z.number().nonnegative(),
    unstoppable: z.boolean().optional(),
  }),
  // The statement's request token is not remembered. `match` sees the work group's name before the SQL.
  z.strictObject({ ...target, fault: z.literal('forget-token') }),
]);

export type Injection = z.input<typeof injection>;
type Fault = z.output<typeof injection>;

/** Holds the faults that tests have injected and statements have not yet used up. */
export class Faults {
  private pending: (Fault & { pattern: RegExp })[] = [];

  add(fault: Fault): void {
    this.pending.push({ ...fault, pattern: new RegExp(fault.match, 'is') });
  }

  clear(): void {
    this.pending = [];
  }

  /** Uses up one hit of the earliest fault of this kind that matches `sql`. */
  take<Kind extends Fault['fault']>(kind: Kind, sql: string): Extract<Fault, { fault: Kind }> | undefined {
    const found = this.pending.find(({ fault, times, pattern }) => fault === kind && times > 0 && pattern.test(sql));
    if (found) found.times -= 1;
    return found as Extract<Fault, { fault: Kind }> | undefined;
  }
}

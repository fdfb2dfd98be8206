import type { Finding } from '../aws/contract/findings.js';
import { messageOf, Suspended } from '../common/errors.js';

/** A probe passes by returning, perhaps with something to say. It fails by throwing. */
export interface Probe<Context> {
  name: string;
  run(context: Context): Promise<string | Omit<Finding, 'probe'> | void>;
  /** This cure is given unless the error itself shows a better one. */
  cure: string;
  /** The pipeline can do without what the probe tries, so a failure is only a warning. */
  isOptional?: boolean;
}

export const REPORT_IT = 'please report it, with the output of --json';
const LONGEST_DETAIL = 1000;

const CURES: [cause: RegExp, cure: string][] = [
  [
    /Insufficient Lake ?Formation/i,
    'set lakeFormation: true, and deploy with a role that is a data lake administrator',
  ],
  [/\bKMS\b/i, "let the role use the key, in the key's policy or through the construct's sourceReaders"],
  [
    /timed? ?out|ENOTFOUND|ECONNREFUSED|EHOSTUNREACH/i,
    'check the network; a VPC needs a NAT gateway or an endpoint for the service',
  ],
];
const DENIED = /access ?denied|not authorized|PERMISSION_DENIED/i;

/** `ifDenied` is the cure for a refusal by IAM, which depends on whose rights the probe uses. */
export async function findingOf<Context>(probe: Probe<Context>, context: Context, ifDenied: string): Promise<Finding> {
  try {
    const result = await probe.run(context);
    return {
      probe: probe.name,
      ...(typeof result === 'object' ? result : { status: 'passed', detail: result ?? undefined }),
    };
  } catch (error) {
    if (error instanceof Suspended) throw error;
    const status = (error as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode;
    const detail = messageOf(error).slice(0, LONGEST_DETAIL) + (status ? ` (HTTP ${status})` : '');
    const told = `${error instanceof Error ? error.name : ''} ${detail}`;
    const cure = CURES.find(([cause]) => cause.test(told))?.[1] ?? (DENIED.test(told) ? ifDenied : probe.cure);
    return { probe: probe.name, status: probe.isOptional ? 'warning' : 'failed', detail, cure };
  }
}

export function skipped({ name }: { name: string }, because: string): Finding {
  return { probe: name, status: 'skipped', detail: because };
}

export function expectSame(what: string, found: unknown, wanted: unknown): void {
  if (JSON.stringify(found) !== JSON.stringify(wanted))
    throw new Error(`${what} should be ${JSON.stringify(wanted)}, and is ${JSON.stringify(found)}`);
}

import { AthenaClient, GetWorkGroupCommand, InvalidRequestException, type WorkGroup } from '@aws-sdk/client-athena';
import { invalidRequest } from './errors.js';

// Work groups are made by CloudFormation, so they live in MiniStack.
const miniStack = new AthenaClient({ endpoint: process.env.AWS_ENDPOINT_URL });

/**
 * Returns where a statement's results would go, or undefined if Athena manages them
 * (https://docs.aws.amazon.com/athena/latest/ug/managed-results.html).
 */
export async function resultLocation(workGroup: string, requested?: string): Promise<string | undefined> {
  const { State, Configuration: settings = {} } = await describeWorkGroup(workGroup);
  if (State === 'DISABLED') throw invalidRequest(`WorkGroup ${workGroup} is disabled.`);
  if (settings.ManagedQueryResultsConfiguration?.Enabled) return undefined;

  // An enforcing work group overrides the request silently (https://github.com/fpiped/athena-lab, quirks/).
  const own = settings.ResultConfiguration?.OutputLocation;
  const location = settings.EnforceWorkGroupConfiguration ? (own ?? requested) : (requested ?? own);
  if (!location) throw invalidRequest('No output location provided. Give one in the work group or in the request.');
  if (!/^s3:\/\/[^/]+/.test(location)) throw invalidRequest(`outputLocation is not a valid S3 path: ${location}`);
  return location;
}

export async function describeWorkGroup(name: string): Promise<Partial<WorkGroup>> {
  // `primary` has no settings, as in a new account. MiniStack gives its own `primary` a result location.
  if (name === 'primary') return {};
  try {
    return (await miniStack.send(new GetWorkGroupCommand({ WorkGroup: name }))).WorkGroup ?? {};
  } catch (error) {
    throw error instanceof InvalidRequestException ? invalidRequest(`WorkGroup ${name} is not found.`) : error;
  }
}

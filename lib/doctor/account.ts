import { AthenaClient, GetWorkGroupCommand } from '@aws-sdk/client-athena';
import { CloudFormationClient, paginateDescribeStacks, type Output } from '@aws-sdk/client-cloudformation';
import { GetDatabaseCommand, GlueClient } from '@aws-sdk/client-glue';
import { GetDataLakeSettingsCommand, LakeFormationClient } from '@aws-sdk/client-lakeformation';
import { GetAccountSettingsCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { GetCallerIdentityCommand, STSClient } from '@aws-sdk/client-sts';
import { IMPATIENT_SETTINGS, isNamed } from '../aws/clients.js';
import { DATABASE_NAME, OUTPUT_DESCRIPTION, type Deployment } from '../aws/contract/deployment.js';
import type { Finding } from '../aws/contract/findings.js';
import { listsServerless, WITHOUT_SERVERLESS, ZONE_WITHOUT_MSK } from '../aws/contract/msk.js';
import { findingOf, skipped, type Probe } from './probe.js';

// These probes only read, with the user's own credentials.

/** Describes what is about to be deployed, as far as that is known. */
export interface Intended {
  database?: string;
  usesMsk?: boolean;
}

interface Account extends Intended {
  /** Returns the outputs of all the region's stacks. */
  outputs: () => Promise<Output[]>;
}

const OLDEST_BOOTSTRAP = 6;
/** An account that is past its first limits has a thousand. */
const ROOMY_CONCURRENCY = 100;
const UNCHECKED = 'this could not be checked; try again, or go on and deploy';
const IF_DENIED = 'this could not be checked; run the doctor with credentials that may read it';

const ownRegion = (): Promise<string> => new STSClient(IMPATIENT_SETTINGS).config.region();

const REGION: Probe<unknown> = {
  name: 'region',
  cure: 'set AWS_REGION, or give your profile a region',
  run: ownRegion,
};

const IDENTITY: Probe<unknown> = {
  name: 'credentials',
  cure: 'log in, or set AWS_PROFILE',
  run: async () => (await new STSClient(IMPATIENT_SETTINGS).send(new GetCallerIdentityCommand({}))).Arn,
};

/** Each of these is needed by all that follow. */
const BASICS = [REGION, IDENTITY];

const PROBES: Omit<Probe<Account>, 'cure'>[] = [
  {
    name: 'CDK bootstrap',
    async run({ outputs }) {
      const versions = (await outputs()).filter(({ OutputKey }) => OutputKey === 'BootstrapVersion');
      const version = Math.max(0, ...versions.map(({ OutputValue }) => Number(OutputValue)));
      if (version >= OLDEST_BOOTSTRAP) return `version ${version}`;
      const detail = version > 0 ? `version ${version} is too old` : 'this region has not been bootstrapped';
      return { status: 'failed', detail, cure: 'run npx cdk bootstrap' };
    },
  },
  {
    name: 'Lambda quota',
    async run() {
      const { AccountLimit } = await new LambdaClient(IMPATIENT_SETTINGS).send(new GetAccountSettingsCommand({}));
      const free = AccountLimit?.UnreservedConcurrentExecutions ?? 0;
      if (free >= ROOMY_CONCURRENCY) return `${free} at once`;
      return {
        status: 'warning',
        detail: `only ${free} Lambdas may run at once. Such an account may also cap their memory at 512 MB, which no API shows`,
        cure: 'deploy with smallAccount: true (-c smallAccount=true)',
      };
    },
  },
  {
    name: 'Lake Formation',
    async run() {
      const { DataLakeSettings = {} } = await new LakeFormationClient(IMPATIENT_SETTINGS).send(
        new GetDataLakeSettingsCommand({}),
      );
      const { CreateDatabaseDefaultPermissions, CreateTableDefaultPermissions, DataLakeAdmins = [] } = DataLakeSettings;
      if (CreateDatabaseDefaultPermissions?.length && CreateTableDefaultPermissions?.length) return 'IAM alone decides';
      const [detail, cure] = [
        'it governs new databases or tables',
        'deploy with lakeFormation: true (-c lakeFormation=true)',
      ];
      if (DataLakeAdmins.some((admin) => admin.DataLakePrincipalIdentifier?.includes('-cfn-exec-role-')))
        return { status: 'warning', detail, cure };
      return {
        status: 'failed',
        detail: `${detail}, and CDK's role for CloudFormation is no data lake administrator`,
        cure: `make the role cdk-…-cfn-exec-role-… one, and ${cure}`,
      };
    },
  },
  {
    name: 'database and workgroup names',
    async run({ database, outputs }) {
      if (database === undefined) return { status: 'skipped', detail: "give the pipeline's folder, or --database" };
      if (!DATABASE_NAME.test(database))
        return {
          status: 'failed',
          detail: `${database} is no valid name`,
          cure: 'use a letter, then lower-case letters, digits and underscores',
        };
      const taken = await takenNames(database);
      if (taken.length === 0) return `${database} is free`;
      const owner = (await outputs())
        .filter(({ Description }) => Description === OUTPUT_DESCRIPTION)
        .map(({ OutputValue }) => JSON.parse(OutputValue!) as Deployment)
        .find((deployment) => deployment.database === database);
      if (owner) return `${database} belongs to the stack ${owner.stack}, which a deploy can update`;
      return {
        status: 'failed',
        detail: `no Lakeline stack owns ${taken.join(' and ')}; a destroyed stack leaves its databases behind`,
        cure: 'choose another databaseName, or delete what has the name',
      };
    },
  },
  {
    name: 'MSK',
    async run({ usesMsk }) {
      if (usesMsk === undefined) return { status: 'skipped', detail: "give the pipeline's folder" };
      if (!usesMsk) return 'the pipeline needs no cluster';
      const region = await ownRegion();
      if (!listsServerless(region))
        return { status: 'warning', detail: `MSK Serverless is not listed for ${region}`, cure: WITHOUT_SERVERLESS };
      const zone = region === 'us-east-1' ? await zoneWithoutMsk() : undefined;
      if (zone === undefined) return `${region} has MSK Serverless`;
      return {
        status: 'failed',
        detail: `the default VPC would use ${zone}, which in this account is ${ZONE_WITHOUT_MSK} and has no MSK`,
        cure: 'give a kafka.vpc in other zones',
      };
    },
  },
];

async function takenNames(name: string): Promise<string[]> {
  const ifFound = (what: string, answer: Promise<unknown>, absence: string): Promise<string[]> =>
    answer.then(
      () => [what],
      (error: unknown) => (isNamed(error, absence) ? [] : Promise.reject(error as Error)),
    );
  const databases = [name, `${name}__helpers`].map((Name) =>
    ifFound(
      `the database ${Name}`,
      new GlueClient(IMPATIENT_SETTINGS).send(new GetDatabaseCommand({ Name })),
      'EntityNotFoundException',
    ),
  );
  const workGroup = new AthenaClient(IMPATIENT_SETTINGS).send(new GetWorkGroupCommand({ WorkGroup: name }));
  return (
    await Promise.all([...databases, ifFound(`the workgroup ${name}`, workGroup, 'InvalidRequestException')])
  ).flat();
}

/** The VPC of a new cluster takes the region's first two zones. */
async function zoneWithoutMsk(): Promise<string | undefined> {
  const { DescribeAvailabilityZonesCommand, EC2Client } = await import('@aws-sdk/client-ec2');
  const { AvailabilityZones = [] } = await new EC2Client(IMPATIENT_SETTINGS).send(
    new DescribeAvailabilityZonesCommand({}),
  );
  return AvailabilityZones.filter(({ ZoneType = 'availability-zone' }) => ZoneType === 'availability-zone')
    .sort((a, b) => a.ZoneName!.localeCompare(b.ZoneName!))
    .slice(0, 2)
    .find(({ ZoneId }) => ZoneId === ZONE_WITHOUT_MSK)?.ZoneName;
}

async function stackOutputs(): Promise<Output[]> {
  const outputs: Output[] = [];
  for await (const { Stacks = [] } of paginateDescribeStacks(
    { client: new CloudFormationClient(IMPATIENT_SETTINGS) },
    {},
  ))
    outputs.push(...Stacks.flatMap(({ Outputs = [] }) => Outputs));
  return outputs;
}

/** Checks the account and region before a deploy. */
export async function probeAccount(intended: Intended): Promise<Finding[]> {
  const basics: Finding[] = [];
  for (const [index, probe] of BASICS.entries()) {
    const finding = await findingOf(probe, undefined, probe.cure);
    basics.push(finding);
    if (finding.status !== 'failed') continue;
    const rest = [...BASICS.slice(index + 1), ...PROBES];
    return [...basics, ...rest.map((other) => skipped(other, `it needs the ${probe.name}`))];
  }
  let outputs: Promise<Output[]> | undefined;
  const account = { ...intended, outputs: () => (outputs ??= stackOutputs()) };
  const asked = PROBES.map((probe) => findingOf({ ...probe, cure: UNCHECKED, isOptional: true }, account, IF_DENIED));
  return [...basics, ...(await Promise.all(asked))];
}

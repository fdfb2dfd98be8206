import { delimiter, dirname, join } from 'node:path';

export type Environment = Record<string, string>;

export const ACCOUNT = '000000000000';
export const REGION = 'us-east-1';
/** MiniStack takes this key, and its secret of the same text, for the account's root user. */
export const ROOT_KEY = 'test';

/** Matches the user's variables that could steer a client to a real account or through a proxy. */
export const STEERING_VARIABLE = /^(AWS_|AMAZON_|CDK_)|^(https?|all)_proxy$/i;

/** Returns the variables that point an AWS client at the rig, and at nothing else. */
export function clientVariables(rig: {
  awsUrl: string;
  athenaUrl: string;
  certFile: string;
  home: string;
}): Environment {
  return {
    AWS_ENDPOINT_URL: rig.awsUrl,
    AWS_ENDPOINT_URL_ATHENA: rig.athenaUrl,
    AWS_ACCESS_KEY_ID: ROOT_KEY,
    AWS_SECRET_ACCESS_KEY: ROOT_KEY,
    AWS_REGION: REGION,
    AWS_DEFAULT_REGION: REGION,
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_CONFIG_FILE: '/dev/null',
    AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
    AWS_CA_BUNDLE: rig.certFile,
    NODE_EXTRA_CA_CERTS: rig.certFile,
    CDK_HOME: join(rig.home, '.cdk'),
    CDK_DISABLE_CLI_TELEMETRY: 'true',
    CDK_DISABLE_VERSION_CHECK: 'true',
  };
}

/** Returns a child process's whole environment: an empty home folder, and no variable of the user's but PATH. */
export function isolatedEnvironment(home: string, variables: Environment = {}): Environment {
  // This Node comes first because a version manager's shim may not work in another home.
  const PATH = [dirname(process.execPath), process.env.PATH].join(delimiter);
  return { PATH, HOME: home, ...variables };
}

/** Returns a script that makes a shell a client of the rig when the shell sources it. */
export function shellScript(variables: Environment): string {
  const quote = (value: string) => `'${value.replaceAll("'", `'\\''`)}'`;
  return [
    `for name in $(env | cut -d= -f1 | grep -iE ${quote(STEERING_VARIABLE.source)}); do unset "$name"; done`,
    ...Object.entries(variables).map(([name, value]) => `export ${name}=${quote(value)}`),
    '',
  ].join('\n');
}

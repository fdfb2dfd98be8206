import kafkajs, { type KafkaConfig, type SASLOptions } from 'kafkajs';
import * as z from 'zod';
import { UserError } from '../../../common/errors.js';
import type { Secrets } from '../../../ports/secrets.js';
import type { KafkaCluster } from '../definition/source.js';

const text = z.string().min(1).optional();
const CREDENTIALS = z.object({ username: text, password: text, ca: text });
export type Credentials = z.output<typeof CREDENTIALS>;

export async function credentialsFor({ secret, mechanism }: KafkaCluster, secrets: Secrets): Promise<Credentials> {
  if (secret === undefined) return {};
  const credentials = parsed(await secrets(secret));
  const logsIn = mechanism !== undefined && mechanism !== 'AWS_MSK_IAM';
  if (credentials && (!logsIn || (credentials.username && credentials.password))) return credentials;
  throw new UserError(
    `secret ${secret} must be JSON like ${logsIn ? '{"username":"…","password":"…"}' : '{"ca":"…"}'}`,
  );
}

/** The parser's error is dropped, since it quotes the text. */
function parsed(secret: string): Credentials | undefined {
  try {
    return CREDENTIALS.parse(JSON.parse(secret));
  } catch {
    return undefined;
  }
}

export function clientSettings(cluster: KafkaCluster, credentials: Credentials): KafkaConfig {
  return {
    clientId: 'lakeline',
    brokers: cluster.servers,
    ssl: cluster.tls && { ca: credentials.ca },
    sasl: saslFor(cluster, credentials),
    connectionTimeout: 10_000,
    retry: { retries: 2, initialRetryTime: 200 },
    // The log of kafkajs could repeat whatever a broker says about a login.
    logLevel: kafkajs.logLevel.NOTHING,
  };
}

function saslFor({ mechanism, servers }: KafkaCluster, { username, password }: Credentials): SASLOptions | undefined {
  if (mechanism === undefined) return undefined;
  if (mechanism !== 'AWS_MSK_IAM') return { mechanism: mechanism.toLowerCase(), username, password } as SASLOptions;
  const region = /\.kafka[\w-]*\.([\w-]+)\.amazonaws\.com/.exec(servers[0]!)?.[1] ?? process.env.AWS_REGION;
  if (!region) throw new UserError("the brokers' names do not tell their region, which IAM needs; set AWS_REGION");
  return {
    mechanism: 'oauthbearer',
    async oauthBearerProvider() {
      const { generateAuthToken } = await import('aws-msk-iam-sasl-signer-js');
      return { value: (await generateAuthToken({ region })).token };
    },
  };
}

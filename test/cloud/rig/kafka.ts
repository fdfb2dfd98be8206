import getPort from 'get-port';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { cached } from './cache.js';
import { makeCertificate } from './certificate.js';
import { readDescriptor } from './descriptor.js';
import { isolatedEnvironment } from './environment.js';
import { findJavaHome, requireMaven } from './prerequisites.js';
import { startService } from './service.js';

const VERSION = '4.4.0';
const POM = `<project><modelVersion>4.0.0</modelVersion>
  <groupId>lakeline</groupId><artifactId>rig</artifactId><version>0</version>
  <dependencies><dependency>
    <groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId><version>${VERSION}</version>
  </dependency></dependencies></project>`;
const LISTENERS = ['PLAINTEXT', 'SSL', 'SASL_PLAINTEXT', 'SASL_SSL'] as const;
const JVM = ['-Xmx512M', '-XX:TieredStopAtLevel=1', '-Djava.net.preferIPv4Stack=true'];

export const KAFKA_USER = { username: 'rig-reader', password: 'rig-dummy-password' };

export interface Broker {
  /** Maps each security protocol to its `host:port`. */
  servers: Record<(typeof LISTENERS)[number], string>;
  /** The SSL listener has this certificate, which no client trusts. SASL_SSL has the rig's, which all clients trust. */
  ca: string;
  stop(): void;
}

function fetchKafka(javaHome: string): Promise<string> {
  return cached(`kafka-${VERSION}`, async (folder) => {
    await requireMaven(javaHome);
    writeFileSync(join(folder, 'pom.xml'), POM);
    const maven = execa({ cwd: folder, env: { JAVA_HOME: javaHome } });
    await maven`mvn --batch-mode --quiet dependency:copy-dependencies -DoutputDirectory=${folder}`;
  });
}

/** Starts an empty one-node cluster on loopback. Only the tests that read Kafka need one. */
export async function startKafka(): Promise<Broker> {
  const javaHome = await findJavaHome();
  const folder = mkdtempSync(join(tmpdir(), 'lakeline-kafka-'));
  const jars = join(await fetchKafka(javaHome), '*');
  const handler = fileURLToPath(new URL('MskTokenCheck.java', import.meta.url));
  await execa(join(javaHome, 'bin/javac'), ['-proc:none', '-cp', jars, '-d', folder, handler]);

  const { certFile, keyFile } = await makeCertificate(folder);
  const ca = readFileSync(certFile, 'utf8');
  writeFileSync(join(folder, 'private.pem'), readFileSync(keyFile, 'utf8') + ca);
  const trusted = readDescriptor().variables.NODE_EXTRA_CA_CERTS!;
  const pair = [join(dirname(trusted), 'key.pem'), trusted].map((file) => readFileSync(file, 'utf8'));
  writeFileSync(join(folder, 'trusted.pem'), pair.join(''));
  const addresses: Record<string, string> = {};
  for (const name of [...LISTENERS, 'CONTROLLER'])
    addresses[name] = `127.0.0.1:${await getPort({ host: '127.0.0.1' })}`;
  writeFileSync(join(folder, 'server.properties'), serverProperties(addresses));

  const [command, env] = [join(javaHome, 'bin/java'), isolatedEnvironment(folder)];
  const java = [...JVM, `-Djava.io.tmpdir=${folder}`, '-cp', `${jars}:${folder}`];
  const users = ['SCRAM-SHA-256', 'SCRAM-SHA-512'].flatMap((mechanism) => [
    '--add-scram',
    `${mechanism}=[name=${KAFKA_USER.username},password=${KAFKA_USER.password}]`,
  ]);
  const clusterId = `A${randomUUID().replaceAll('-', '').slice(0, 20)}A`;
  await execa(
    command,
    [...java, 'kafka.tools.StorageTool', 'format', '-t', clusterId, '-c', 'server.properties', ...users],
    { cwd: folder, env, extendEnv: false },
  );
  const args = [...java, 'kafka.Kafka', 'server.properties'];
  const isReady = () => answers(addresses.PLAINTEXT!);
  const service = await startService({ name: 'kafka', command, args, cwd: folder, env, isReady }, folder);
  service.crashed.catch(() => {});
  return {
    servers: addresses as Broker['servers'],
    ca,
    stop() {
      service.stop();
      rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}

async function answers(server: string): Promise<boolean> {
  const { Kafka, logLevel } = (await import('kafkajs')).default;
  const admin = new Kafka({ brokers: [server], logLevel: logLevel.NOTHING, retry: { retries: 0 } }).admin();
  try {
    await admin.connect();
    return (await admin.describeCluster()).brokers.length > 0;
  } finally {
    await admin.disconnect();
  }
}

function serverProperties(addresses: Record<string, string>): string {
  const { username, password } = KAFKA_USER;
  const security = 'org.apache.kafka.common.security';
  const logins = ['sasl_plaintext', 'sasl_ssl'].map(
    (listener) => `
listener.name.${listener}.plain.sasl.jaas.config=${security}.plain.PlainLoginModule required user_${username}="${password}";
listener.name.${listener}.scram-sha-256.sasl.jaas.config=${security}.scram.ScramLoginModule required;
listener.name.${listener}.scram-sha-512.sasl.jaas.config=${security}.scram.ScramLoginModule required;
listener.name.${listener}.oauthbearer.sasl.jaas.config=${security}.oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker";
listener.name.${listener}.oauthbearer.sasl.server.callback.handler.class=MskTokenCheck`,
  );
  const listeners = Object.entries(addresses).map(([name, address]) => `${name}://${address}`);
  return `process.roles=broker,controller
node.id=1
controller.quorum.voters=1@${addresses.CONTROLLER}
controller.listener.names=CONTROLLER
listeners=${listeners.join(',')}
listener.security.protocol.map=CONTROLLER:PLAINTEXT,${LISTENERS.map((name) => `${name}:${name}`).join(',')}
log.dirs=data
auto.create.topics.enable=false
offsets.topic.replication.factor=1
offsets.topic.num.partitions=1
transaction.state.log.replication.factor=1
transaction.state.log.min.isr=1
transaction.state.log.num.partitions=1
log.cleaner.backoff.ms=200
log.cleaner.dedupe.buffer.size=4194304
ssl.keystore.type=PEM
ssl.keystore.location=trusted.pem
listener.name.ssl.ssl.keystore.location=private.pem
sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512,OAUTHBEARER${logins.join('')}
`;
}

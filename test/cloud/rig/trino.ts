import { mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { extract } from 'tar';
import { TrinoSession } from '../athena-front/trino-session.js';
import { cached } from './cache.js';
import type { Environment } from './environment.js';
import { requireMaven } from './prerequisites.js';
import type { ServiceSpec } from './service.js';
import { trinoConfigFiles } from './trino-config.js';

const VERSION = '476';
const PLUGINS = ['iceberg', 'hive'];
const NEEDS_A_WORKER = 'SELECT DISTINCT * FROM TABLE(sequence(1, 2))';
const TRUST_STORE_PASSWORD = 'public-certificate-only';

/** Each small statement generates classes that run once, and Trino shares a few cores with the tests. */
const FRUGAL_JVM = [
  '-XX:TieredStopAtLevel=1',
  '-XX:ReservedCodeCacheSize=512M',
  '-XX:+UseSerialGC',
  '-Xmn1G',
  '-XX:MetaspaceSize=512M',
  '-XX:+UnlockDiagnosticVMOptions',
  '-XX:-BytecodeVerificationRemote',
  ...(process.platform === 'linux' ? ['-XX:+UseTransparentHugePages'] : []),
];

/** Returns the folder of a Trino server. */
export function fetchTrino(javaHome: string): Promise<string> {
  return cached(`trino-${VERSION}`, async (folder) => {
    await requireMaven(javaHome);
    const maven = execa({ cwd: folder, env: { JAVA_HOME: javaHome } });
    await maven`mvn --batch-mode --quiet dependency:copy -Dartifact=io.trino:trino-server:${VERSION}:tar.gz -DoutputDirectory=${folder}`;

    // Plugins share jars through hard links, so all must be unpacked before any is removed.
    const archive = join(folder, `trino-server-${VERSION}.tar.gz`);
    await extract({ file: archive, cwd: folder, strip: 1, strict: true });
    const unused = readdirSync(join(folder, 'plugin')).filter((plugin) => !PLUGINS.includes(plugin));
    for (const path of [archive, join(folder, 'bin'), ...unused.map((plugin) => join(folder, 'plugin', plugin))]) {
      rmSync(path, { recursive: true });
    }
  });
}

interface TrinoOptions {
  javaHome: string;
  installation: string;
  url: string;
  awsUrl: string;
  folder: string;
  certFile: string;
  env: Environment;
}

export async function prepareTrino(options: TrinoOptions): Promise<ServiceSpec> {
  const { javaHome, installation, url, awsUrl, folder, certFile, env } = options;
  for (const [name, text] of Object.entries(trinoConfigFiles(url, awsUrl))) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  symlinkSync(join(installation, 'plugin'), join(folder, 'plugin'));

  const trustStore = join(folder, 'trust.p12');
  const keytool = join(javaHome, 'bin/keytool');
  await execa`${keytool} -importcert -noprompt -file ${certFile} -keystore ${trustStore} -storepass ${TRUST_STORE_PASSWORD}`;

  return {
    name: 'trino',
    command: join(javaHome, 'bin/java'),
    args: [
      '-Xmx4G',
      '-XX:+ExitOnOutOfMemoryError',
      ...FRUGAL_JVM,
      '-Djdk.attach.allowAttachSelf=true',
      '-Djava.net.preferIPv4Stack=true',
      '-Duser.timezone=UTC',
      '-Duser.language=en',
      '-Duser.region=US',
      `-Djava.io.tmpdir=${folder}`,
      `-Djavax.net.ssl.trustStore=${trustStore}`,
      `-Djavax.net.ssl.trustStorePassword=${TRUST_STORE_PASSWORD}`,
      '-Dconfig=etc/config.properties',
      '-Dlog.levels-file=etc/log.properties',
      ...['-cp', join(installation, 'lib/*'), 'io.trino.server.TrinoServer'],
    ],
    cwd: folder,
    env,
    // Trino reports that it has started before it has a node to run statements on.
    isReady: async () => (await new TrinoSession(url, 'none').run(NEEDS_A_WORKER)).rows.length > 0,
  };
}

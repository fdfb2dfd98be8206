import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { get } from 'node:https';
import { delimiter, join } from 'node:path';
import { execa } from 'execa';
import { cached } from './cache.js';
import type { Certificate } from './certificate.js';
import type { Environment } from './environment.js';
import { findPython } from './prerequisites.js';
import { REPOSITORY } from './repository.js';
import type { ServiceSpec } from './service.js';

const VERSION = '1.5.33';
// CDK's Python custom resources hang without boto3, whose version must match the botocore that MiniStack pins.
const PACKAGES = [`ministack==${VERSION}`, 'boto3==1.43.106', 'cryptography'];

/** Returns the Python of a virtual environment that holds MiniStack. */
export async function fetchMiniStack(): Promise<string> {
  const venv = await cached(`ministack-${VERSION}`, async (folder) => {
    await execa(await findPython(), ['-m', 'venv', folder]);
    await execa(join(folder, 'bin/python'), ['-m', 'pip', 'install', '--disable-pip-version-check', ...PACKAGES]);
  });
  return join(venv, 'bin/python');
}

interface MiniStackOptions {
  python: string;
  /** MiniStack runs a Lambda with the first `node` on its PATH, whatever the Lambda's runtime. */
  nodeFolder: string;
  url: string;
  folder: string;
  certificate: Certificate;
  /** Lambda workers inherit this, which is how deployed code finds the rig with no setting of its own. */
  env: Environment;
}

export function prepareMiniStack(options: MiniStackOptions): ServiceSpec {
  const { python, nodeFolder, url, folder, certificate, env } = options;
  // Lambda's runtime brings the AWS SDK, and CDK's handler that empties a bucket counts on that.
  const runtimeModules = join(folder, 'runtime-modules');
  mkdirSync(join(runtimeModules, '@aws-sdk'), { recursive: true });
  symlinkSync(join(REPOSITORY, 'node_modules/@aws-sdk/client-s3'), join(runtimeModules, '@aws-sdk/client-s3'));
  return {
    name: 'ministack',
    command: python,
    args: [join(REPOSITORY, 'test/cloud/rig/ministack-main.py')],
    cwd: folder,
    env: {
      ...env,
      PATH: [nodeFolder, env.PATH].join(delimiter),
      TMPDIR: folder,
      NODE_PATH: runtimeModules,
      PYTHONUNBUFFERED: '1',
      GATEWAY_PORT: new URL(url).port,
      BIND_HOST: '127.0.0.1',
      MINISTACK_HOST: '127.0.0.1',
      AUTH: 'true',
      USE_SSL: '1',
      MINISTACK_SSL_CERT: certificate.certFile,
      MINISTACK_SSL_KEY: certificate.keyFile,
      SSL_CERT_FILE: certificate.certFile,
      // Each of these would open a port of its own.
      IOT_MTLS_ENABLED: '0',
      SFTP_ENABLED: '0',
      // MiniStack removes containers at start if it finds a Docker daemon.
      DOCKER_HOST: `unix://${join(folder, 'no-docker')}`,
    },
    isReady: () =>
      new Promise((resolve, reject) => {
        const settings = { ca: readFileSync(certificate.certFile), agent: false };
        get(`${url}/_ministack/health`, settings, (reply) => resolve(reply.resume().statusCode === 200)).on(
          'error',
          reject,
        );
      }),
  };
}

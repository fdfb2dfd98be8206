import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chooseAddresses } from './addresses.js';
import { athenaFrontSpec } from './athena-service.js';
import { makeCertificate } from './certificate.js';
import type { RigDescriptor } from './descriptor.js';
import { clientVariables, isolatedEnvironment } from './environment.js';
import { fetchLambdaNode } from './lambda-node.js';
import { fetchMiniStack, prepareMiniStack } from './ministack.js';
import { findJavaHome, requireOpenssl } from './prerequisites.js';
import { startService, type Service } from './service.js';
import { fetchTrino, prepareTrino } from './trino.js';

/** Starts the three services, which then live as long as this process. Their logs go to `folder`. */
export async function startRig(folder: string): Promise<{ descriptor: RigDescriptor } & Service> {
  await requireOpenssl();
  const javaHome = await findJavaHome();
  const [python, nodeFolder, installation] = await Promise.all([
    fetchMiniStack(),
    fetchLambdaNode(),
    fetchTrino(javaHome),
  ]);

  const scratch = mkdtempSync(join(tmpdir(), 'lakeline-rig-'));
  process.once('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));
  const home = join(scratch, 'home');
  mkdirSync(home);

  const certificate = await makeCertificate(scratch);
  const { certFile } = certificate;
  const { awsUrl, athenaUrl, trinoUrl } = await chooseAddresses(folder);
  const variables = clientVariables({ awsUrl, athenaUrl, certFile, home });
  const env = isolatedEnvironment(home, variables);

  const specs = [
    prepareMiniStack({ python, nodeFolder, url: awsUrl, folder: join(scratch, 'ministack'), certificate, env }),
    await prepareTrino({
      javaHome,
      installation,
      url: trinoUrl,
      awsUrl,
      folder: join(scratch, 'trino'),
      certFile,
      env,
    }),
    athenaFrontSpec(athenaUrl, trinoUrl, env),
  ];
  const services = await Promise.all(specs.map((spec) => startService(spec, folder)));
  return {
    descriptor: { awsUrl, athenaUrl, trinoUrl, home, variables },
    crashed: Promise.race(services.map((service) => service.crashed)),
  };
}

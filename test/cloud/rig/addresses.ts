import getPort from 'get-port';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const host = '127.0.0.1';

/** Picks free loopback addresses. A rig restarted in the same folder keeps its earlier ones, if they are still free. */
export async function chooseAddresses(
  folder: string,
): Promise<{ awsUrl: string; athenaUrl: string; trinoUrl: string }> {
  const file = join(folder, 'ports.json');
  const earlier = (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {}) as Record<string, number>;
  const aws = await getPort({ host, port: earlier.aws });
  const athena = await getPort({ host, port: earlier.athena });
  const trino = await getPort({ host, port: earlier.trino });
  writeFileSync(file, JSON.stringify({ aws, athena, trino }));
  return {
    awsUrl: `https://${host}:${aws}`,
    athenaUrl: `http://${host}:${athena}`,
    trinoUrl: `http://${host}:${trino}`,
  };
}

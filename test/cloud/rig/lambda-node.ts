import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { cached } from './cache.js';

/** The major version is that of the runtime which the construct deploys, and rig.test.ts checks that they agree. */
const VERSION = '24.21.0';

/**
 * Returns the folder of the `node` that runs the Lambdas. As a dependency in package.json, that Node would also run
 * every npm script.
 */
export async function fetchLambdaNode(): Promise<string> {
  const project = await cached(`node-${VERSION}`, async (folder) => {
    // The package's install script fetches the build for this machine.
    const manifest = { private: true, dependencies: { node: VERSION }, allowScripts: { node: true } };
    writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
    await execa({ cwd: folder })`npm install --ignore-scripts=false`;
    // Without this command MiniStack would quietly take the next Node on the PATH.
    await execa(join(folder, 'node_modules/node/bin/node'), ['--version']);
  });
  return join(project, 'node_modules/node/bin');
}

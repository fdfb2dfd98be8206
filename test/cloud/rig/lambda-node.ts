import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { cached } from './cache.js';

/** Its major version is that of the runtime which the construct deploys, and rig.test.ts holds the two together. */
const VERSION = '24.21.0';

/** The folder of the `node` command that runs the Lambdas. In package.json, it would also run every npm script. */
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

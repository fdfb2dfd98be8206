import { existsSync, readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import semver from 'semver';
import { readJson } from './user.js';

/** The README promises this version, so it is not read from package.json. */
export const OLDEST_NODE = '20.19.0';

const AWS_SDK = /^(@aws-sdk\/|@smithy\/|@aws-crypto\/|aws-msk-iam-sasl-signer-js$)/;

/** Returns the folders of all packages that are installed under `folder`, at any depth and behind links. */
function packageFolders(folder: string): string[] {
  const entriesOf = (parent: string) =>
    readdirSync(parent).flatMap((name) => (name.startsWith('@') ? entriesOf(join(parent, name)) : join(parent, name)));
  const modules = join(folder, 'node_modules');
  return (existsSync(modules) ? entriesOf(modules) : [])
    .filter((each) => existsSync(join(each, 'package.json')))
    .flatMap((each) => [each, ...packageFolders(each)]);
}

/** Returns the packages in a project that say that they do not run on the oldest Node. */
export function tooNewForOldestNode(project: string) {
  return packageFolders(project)
    .map((folder) => readJson(folder, 'package.json'))
    .filter(({ engines }) => !semver.satisfies(OLDEST_NODE, engines?.node ?? '*'))
    .map(({ name, version, engines }) => `${name}@${version} needs Node ${engines.node}`);
}

/** Returns the version of each part of the AWS SDK in a project, by its path from the project's Lakeline. */
export function installedSdk(project: string) {
  return Object.fromEntries(
    packageFolders(project)
      .map((folder) => ({ folder, ...readJson(folder, 'package.json') }))
      .filter(({ name }) => AWS_SDK.test(name))
      .map(({ folder, version }) => [relative(join(project, 'node_modules/lakeline'), folder), version]),
  );
}

/** Returns what `installedSdk` does, but from a checkout's lock file, and without the parts that only tests use. */
export function lockedSdk(checkout: string) {
  return Object.fromEntries(
    Object.entries<{ version: string; dev?: boolean }>(readJson(checkout, 'package-lock.json').packages)
      .filter(([path, { dev }]) => !dev && AWS_SDK.test(path.split('node_modules/').at(-1)))
      .map(([path, { version }]) => [path, version]),
  );
}

/** Returns the code files of a project's bundled packages that the checkout has, and that packing has left out. */
export function lostInPacking(checkout: string, project: string) {
  const lakeline = join(project, 'node_modules/lakeline');
  const locked = readJson(checkout, 'package-lock.json').packages;
  return packageFolders(lakeline)
    .map((folder) => relative(lakeline, folder))
    .filter((path) => locked[path]?.inBundle)
    .flatMap((path) => readdirSync(join(checkout, path), { recursive: true }).map((file) => join(path, file)))
    .filter((file) => /\.([cm]?js|json)$/.test(file) && !existsSync(join(lakeline, file)));
}

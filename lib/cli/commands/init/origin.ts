import { homedir } from 'node:os';
import { basename, dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { dependenciesOf, manifestIn } from '../../manifest.js';

/** An origin is where a copy of Lakeline came from. npm links to a folder, and unpacks a tarball or a URL. */
export type Origin = { kind: 'folder' | 'tarball'; path: string } | { kind: 'url'; url: string };

const PATH = /^(?:file:|link:|(?=[.~]*\/))(.+)/;
/** Matches git's `user@host:path` and npm's `owner/repository` too, but no version, tag or `npm:` alias. */
const URL = /^(?!npm:).*\//;

/**
 * Finds the origin in the project that installed the copy in `folder`; npx keeps such a project too. Failing that, the
 * copy itself is the origin. A version is never the answer, since on the public registry the name is not Lakeline's.
 */
export function originOf(folder: string): Origin {
  for (const project of installersOf(folder)) {
    const spec = dependenciesOf(manifestIn(project)).lakeline ?? '';
    const path = PATH.exec(spec)?.[1]?.replace(/^~(?=\/)/, homedir);
    if (path) return { kind: /\.(tgz|tar|tar\.gz)$/.test(path) ? 'tarball' : 'folder', path: resolve(project, path) };
    if (URL.test(spec)) return { kind: 'url', url: spec };
  }
  return { kind: 'folder', path: folder };
}

/** Returns the origin as a dependency of the project in `project`. */
export function specOf(origin: Origin, project: string): string {
  if (origin.kind === 'url') return origin.url;
  const path = relative(project, origin.path);
  // A path that climbs to the root says no more than the absolute one, and breaks when the project moves.
  const sharesAFolder = !isAbsolute(path) && project.split(sep)[1] === origin.path.split(sep)[1];
  return `file:${(sharesAFolder ? path : origin.path).replaceAll(sep, '/')}`;
}

/** Returns the folders whose node_modules hold this folder, the nearest first. */
function installersOf(folder: string): string[] {
  const parent = dirname(folder);
  if (parent === folder) return [];
  return [...(basename(folder) === 'node_modules' ? [parent] : []), ...installersOf(parent)];
}

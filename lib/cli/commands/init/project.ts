import { dirname, join } from 'node:path';
import { ownFolder } from '../../../common/own-folder.js';
import { dependenciesOf, manifestIn, type Manifest } from '../../manifest.js';
import { originOf, specOf } from './origin.js';
import type { Language } from './template.js';

export interface Project {
  folder: string;
  manifest: Manifest;
}

const CDK_LIBRARIES = ['aws-cdk-lib', 'constructs'];
const TOOLS: Record<Language, string[]> = {
  typescript: ['@types/node', 'aws-cdk', 'jiti', 'typescript'],
  sql: ['aws-cdk', 'jiti'],
  python: ['aws-cdk', 'jiti'],
};
const TEST_SCRIPT: Record<Language, string> = {
  typescript: 'lakeline test . && jiti pipeline.test.ts',
  sql: 'lakeline test .',
  python: 'lakeline test .',
};

const hasLakeline = (manifest: Manifest): boolean =>
  manifest.name === 'lakeline' || dependenciesOf(manifest).lakeline !== undefined;

/** Returns the project that a pipeline in `folder` joins: the folder's own, or the nearest above if it has Lakeline. */
export function projectAround(folder: string): Project | undefined {
  for (let above = folder; ; above = dirname(above)) {
    const manifest = manifestIn(above);
    if (manifest) return above === folder || hasLakeline(manifest) ? { folder: above, manifest } : undefined;
    if (dirname(above) === above) return undefined;
  }
}

/** Returns the package.json of a pipeline that is a project of its own. */
export function newManifest(folder: string, name: string, language: Language): string {
  const devDependencies = packagesFor(folder, language);
  const origin = originOf(ownFolder());
  // npm knows a tarball only by its absolute path.
  const approved = origin.kind === 'tarball' ? `file:${origin.path}` : devDependencies.lakeline!;
  const manifest = {
    // A package cannot depend on a package of the same name.
    name: Object.hasOwn(devDependencies, name) ? `${name}-pipeline` : name,
    private: true,
    type: 'module',
    scripts: { test: TEST_SCRIPT[language] },
    devDependencies,
    allowScripts: { esbuild: true, [approved]: true },
  };
  return `${JSON.stringify(manifest, null, 2)}\n`;
}

/** Returns the packages that an existing project has yet to install, as arguments for npm. */
export function missingPackages({ folder, manifest }: Project, language: Language): string[] {
  const present = dependenciesOf(manifest);
  return Object.entries(packagesFor(folder, language))
    .filter(([name]) => (name === 'lakeline' ? !hasLakeline(manifest) : !present[name]))
    .map(([name, spec]) => `${name}@${spec}`);
}

function packagesFor(project: string, language: Language): Record<string, string> {
  const origin = originOf(ownFolder());
  const tested = dependenciesOf(manifestIn(ownFolder()));
  // A linked Lakeline keeps its own CDK libraries, and two copies work together only if their versions match.
  const linkedVersion = (name: string): string | undefined =>
    origin.kind === 'folder' && CDK_LIBRARIES.includes(name)
      ? manifestIn(join(origin.path, 'node_modules', name))?.version
      : undefined;
  return Object.fromEntries(
    ['lakeline', ...CDK_LIBRARIES, ...TOOLS[language]]
      .sort()
      .map((name) => [name, name === 'lakeline' ? specOf(origin, project) : (linkedVersion(name) ?? tested[name]!)]),
  );
}

import { expect, it } from 'vitest';
import { tempFolder } from '../support/folder.js';
import { installedSdk, tooNewForOldestNode } from './installed.js';

const manifest = (name: string, node?: string) => JSON.stringify({ name, version: '1.0.0', engines: { node } });

it('finds a package that has dropped the oldest Node, and an SDK that is not bundled', () => {
  const project = tempFolder({
    'node_modules/lakeline/package.json': manifest('lakeline', '>=20.19'),
    'node_modules/lakeline/node_modules/@smithy/core/package.json': manifest('@smithy/core', '>=22.0.0'),
    'node_modules/@aws-sdk/core/package.json': manifest('@aws-sdk/core'),
    'node_modules/later/package.json': manifest('later', '^20.20.0 || >=22'),
  });
  expect(tooNewForOldestNode(project)).toEqual([
    '@smithy/core@1.0.0 needs Node >=22.0.0',
    'later@1.0.0 needs Node ^20.20.0 || >=22',
  ]);
  expect(installedSdk(project)).toEqual({ '../@aws-sdk/core': '1.0.0', 'node_modules/@smithy/core': '1.0.0' });
});

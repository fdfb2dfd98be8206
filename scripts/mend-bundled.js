// npm packs a bundled dependency by its own `files`, and the pattern "dist-*" there no longer takes in what the folders
// hold. This package of 2023, which the MSK signer needs, would be packed without its code.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

const manifest = 'node_modules/@aws-sdk/util-utf8-browser/package.json';

if (existsSync(manifest)) {
  const text = readFileSync(manifest, 'utf8');
  if (text.includes('"dist-*"')) writeFileSync(manifest, text.replace('"dist-*"', '"dist-*/**"'));
}

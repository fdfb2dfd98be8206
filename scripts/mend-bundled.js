// npm packs each bundled dependency by the `files` of its own manifest, which this script mends.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));

for (const [folder, { inBundle }] of Object.entries(packages)) {
  const path = `${folder}/package.json`;
  if (!inBundle || !existsSync(path) || !existsSync(`${folder}/dist-types`)) continue;
  const manifest = JSON.parse(readFileSync(path, 'utf8'));
  if (!manifest.files || manifest.files.includes('!dist-types')) continue;
  manifest.files = [
    // The pattern "dist-*" no longer takes in what the folders hold, so an older package would lose its code.
    ...manifest.files.map((pattern) => (pattern === 'dist-*' ? 'dist-*/**' : pattern)),
    // No public type mentions the SDK, and its declarations would double the time of packing.
    '!dist-types',
  ];
  writeFileSync(path, `${JSON.stringify(manifest, null, 2)}\n`);
}

// npm runs this to pack a clone or to install from one, and after installing in one. A packed copy is already built.
import { existsSync } from 'node:fs';

if (existsSync('tsconfig.build.json')) {
  // npm does not install the dependencies of a folder that it links to.
  if (!existsSync('node_modules/typescript')) await import('./install.js');
  await import('./mend-bundled.js');
  await import('./build-if-stale.js');
}

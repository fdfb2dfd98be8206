// Installs the dependencies unless node_modules already matches the lock file. The script uses nothing but Node.
import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

const stamp = 'node_modules/.lakeline-installed';
const wanted = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex');

if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== wanted) {
  // npm passes its flags on to scripts. With these on, `npm ci` would install nothing here and run `prepare` again.
  const unset = '--global=false --dry-run=false --package-lock-only=false';
  execSync(`npm ci --include=dev ${unset}`, { stdio: 'inherit' });
  writeFileSync(stamp, wanted);
}

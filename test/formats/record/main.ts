// Writes the fixtures that a folder of test/formats lacks, with the build of a given commit:
//   npm run formats:record -- COMMIT FOLDER [local|aws]
import { execaSync } from 'execa';
import { cpSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const SITES = ['local', 'aws'];
const FORMATS = 'test/formats';

const [commit, folder, site] = process.argv.slice(2);
if (!commit || !folder || (site !== undefined && !SITES.includes(site))) {
  console.error('Usage: npm run formats:record -- COMMIT FOLDER [local|aws]');
  process.exit(2);
}

const checkout = mkdtempSync(join(tmpdir(), 'lakeline-recording-'));
try {
  const archive = join(checkout, 'commit.tar');
  execaSync('git', ['archive', '--output', archive, commit], { stdio: 'inherit' });
  const there = execaSync({ cwd: checkout, stdio: 'inherit' });
  there('tar', ['-xf', archive]);
  there('npm', ['run', '--silent', 'setup']);

  // The samples and the recorder are today's. The build and the drivers of test/support and test/cloud are the commit's.
  rmSync(join(checkout, FORMATS), { recursive: true, force: true });
  cpSync(FORMATS, join(checkout, FORMATS), { recursive: true });
  mkdirSync(join(checkout, FORMATS, folder), { recursive: true });
  for (const LAKELINE_SITE of site ? [site] : SITES) {
    const env = { LAKELINE_SITE, LAKELINE_FIXTURES: folder };
    there('npx', ['vitest', 'run', '--config', `${FORMATS}/record/vitest.config.ts`], { env });
    cpSync(join(checkout, FORMATS, folder), join(FORMATS, folder), { recursive: true, force: false });
  }
} finally {
  rmSync(checkout, { recursive: true, force: true });
}

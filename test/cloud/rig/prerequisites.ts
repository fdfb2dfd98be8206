import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';

const OLDEST_JAVA = 24;
const OLDEST_PYTHON_MINOR = 10;

const JVM_FOLDERS = [
  '/usr/lib/jvm',
  '/usr/java',
  '/opt/java',
  '/Library/Java/JavaVirtualMachines',
  join(homedir(), 'Library/Java/JavaVirtualMachines'),
  join(homedir(), '.sdkman/candidates/java'),
  join(homedir(), '.jdks'),
];
const HOMEBREW_JAVA_HOMES = ['/opt/homebrew/opt/openjdk', '/usr/local/opt/openjdk'];

/** Returns the home folder of the first Java that is new enough for Trino. */
export async function findJavaHome(): Promise<string> {
  for (const java of javaCommands()) {
    const { stderr = '' } = await execa(java, ['-XshowSettings:properties', '-version'], { reject: false });
    const version = Number(/java\.specification\.version = (\d+)/.exec(stderr)?.[1]);
    const home = /java\.home = (.+)/.exec(stderr)?.[1];
    if (home && version >= OLDEST_JAVA) return home;
  }
  throw new Error(
    `The rig needs Java ${OLDEST_JAVA} or later to run Trino, and found none in JAVA_HOME, PATH or the usual folders. ` +
      'Install Temurin 25 (macOS: brew install --cask temurin@25), or set JAVA_HOME.',
  );
}

function javaCommands(): string[] {
  const inHome = (home: string) => join(home, 'bin/java');
  const installed = JVM_FOLDERS.filter((folder) => existsSync(folder))
    .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)))
    .flatMap((home) => [home, join(home, 'Contents/Home')]);
  const chosen = process.env.JAVA_HOME ? [inHome(process.env.JAVA_HOME)] : [];
  return [...chosen, 'java', ...[...installed, ...HOMEBREW_JAVA_HOMES].map(inHome).filter((java) => existsSync(java))];
}

/** Returns the command of a Python that can make MiniStack's virtual environment. */
export async function findPython(): Promise<string> {
  const check = `import sys, venv, ensurepip; assert sys.version_info >= (3, ${OLDEST_PYTHON_MINOR})`;
  for (const python of ['python3', 'python3.14', 'python3.13', 'python3.12', 'python3.11', 'python3.10', 'python']) {
    if (await succeeds(python, ['-c', check])) return python;
  }
  throw new Error(
    `The rig needs Python 3.${OLDEST_PYTHON_MINOR} or later, with venv, to run MiniStack. ` +
      'Install it (Debian: apt install python3 python3-venv; macOS: brew install python).',
  );
}

export async function requireMaven(javaHome: string): Promise<void> {
  if (await succeeds('mvn', ['--version'], { JAVA_HOME: javaHome })) return;
  throw new Error(
    'The rig needs Maven to fetch Trino. Install it (Debian: apt install maven; macOS: brew install maven).',
  );
}

export async function requireOpenssl(): Promise<void> {
  if (await succeeds('openssl', ['version'])) return;
  throw new Error(
    'The rig needs openssl to make its certificate. Install it (Debian: apt install openssl; macOS: brew install openssl).',
  );
}

async function succeeds(command: string, args: string[], env = {}): Promise<boolean> {
  return !(await execa(command, args, { env, reject: false })).failed;
}

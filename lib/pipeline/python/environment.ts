import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { UserError } from '../../common/errors.js';

export const CLIENT_VERSION = '4.3.0';
/** The client says that it does not yet work fully with pandas 3. */
const PACKAGES = [`pyspark-client==${CLIENT_VERSION}`, 'pandas<3'];
const OLDEST_PYTHON = 11;

/** There is no Python with the client, and none could be set up. */
export class NoPython extends UserError {}

const ON_WINDOWS = process.platform === 'win32';

const PROBE = `
import importlib.metadata as metadata, importlib.util as util, json, sys
client = next((each.version for name in ("pyspark-client", "pyspark") for each in metadata.distributions(name=name)), "0")
needs = all(util.find_spec(name) for name in ("pyspark", "grpc", "grpc_status", "pandas", "pyarrow"))
print(json.dumps({"path": sys.executable, "minor": sys.version_info[1], "client": client if needs else "0"}))`;

interface Python {
  path: string;
  minor: number;
  client: string;
}

function probe(command: string): Python | undefined {
  const { status, stdout } = spawnSync(command, ['-c', PROBE], { encoding: 'utf8', cwd: dirname(process.execPath) });
  const python = status === 0 ? (JSON.parse(stdout.trim().split('\n').at(-1)!) as Python) : undefined;
  return python && python.minor >= OLDEST_PYTHON ? python : undefined;
}

function hasClient({ client }: Python): boolean {
  const [major, minor] = CLIENT_VERSION.split('.');
  return client.startsWith(`${major}.${minor}.`);
}

function pythonIn(environment: string): string {
  return join(environment, ...(ON_WINDOWS ? ['Scripts', 'python.exe'] : ['bin', 'python']));
}

function cacheFolder({ LAKELINE_CACHE, XDG_CACHE_HOME, LOCALAPPDATA }: NodeJS.ProcessEnv): string {
  return LAKELINE_CACHE || join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), '.cache'), 'lakeline');
}

const found = new Map<string, string>();

/** Returns a Python that has the client: that of the active environment, or else that of a cached one. */
export function pythonWithClient(env = process.env): string {
  const key = JSON.stringify([env.LAKELINE_PYTHON, env.VIRTUAL_ENV, env.PATH, cacheFolder(env)]);
  if (!found.has(key)) found.set(key, findPython(env));
  return found.get(key)!;
}

function findPython(env: NodeJS.ProcessEnv): string {
  const { LAKELINE_PYTHON: chosen, VIRTUAL_ENV: active } = env;
  const newer = [15, 14, 13, 12, 11].map((minor) => `python3.${minor}`);
  const commands = chosen ? [chosen] : [...(active ? [pythonIn(active)] : []), 'python3', 'python', ...newer, 'py'];
  let python: Python | undefined;
  for (const command of commands) if ((python = probe(command))) break;
  if (python && hasClient(python)) return python.path;
  if (chosen && !python)
    throw new NoPython(`LAKELINE_PYTHON is ${chosen}, which is not Python 3.${OLDEST_PYTHON} or later`);
  const cached = join(cacheFolder(env), `pyspark-client-${CLIENT_VERSION}`);
  // The link is dead if the Python that made the environment is gone.
  if (existsSync(pythonIn(cached))) return pythonIn(cached);
  if (!python)
    throw new NoPython(
      `Python 3.${OLDEST_PYTHON} or later is needed, and none was found; install it from python.org or with your package manager, or set LAKELINE_PYTHON to it`,
    );
  return makeEnvironment(python.path, cached);
}

/** The environment is made aside and then renamed, so that a kill, or a second command, never leaves half of one. */
function makeEnvironment(python: string, folder: string): string {
  process.stderr.write(`Setting up PySpark's client in ${folder}. It takes about 450 MB, and is done only once.\n`);
  let aside: string;
  try {
    mkdirSync(dirname(folder), { recursive: true });
    aside = mkdtempSync(`${folder}.new-`);
  } catch {
    throw new NoPython(`${dirname(folder)} cannot be written; set LAKELINE_CACHE to a folder that can`);
  }
  const run = (command: string, args: string[], advice: string): void => {
    if (spawnSync(command, args, { stdio: ['ignore', 2, 2], cwd: aside }).status !== 0)
      throw new NoPython(`PySpark's client could not be set up; ${advice}`);
  };
  try {
    run(python, ['-m', 'venv', aside], 'install the venv module of Python, which Debian and Ubuntu call python3-venv');
    run(
      pythonIn(aside),
      ['-m', 'pip', 'install', '--disable-pip-version-check', ...PACKAGES],
      `see pip's message above, or activate an environment that has ${PACKAGES[0]}`,
    );
    if (!existsSync(pythonIn(folder))) {
      rmSync(folder, { recursive: true, force: true });
      renameSync(aside, folder);
    }
  } finally {
    rmSync(aside, { recursive: true, force: true });
  }
  return pythonIn(folder);
}

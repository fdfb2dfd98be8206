import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import type { Repair, Selection } from '../../../ui/api.js';
import { ownFolder } from '../../../common/own-folder.js';

/** A user's text stays text: in a flag it follows `=`, and the operands follow `--` and the folder. */
export interface ChildCommand {
  name: string;
  flags: string[];
  operands?: string[];
  input?: string;
}

export function runCommand({ refresh, fullRefresh, fullRefreshAll, cascade }: Selection): ChildCommand {
  const flags = [
    ...refresh.map((table) => `--refresh=${table}`),
    ...fullRefresh.map((table) => `--full-refresh=${table}`),
    ...(fullRefreshAll ? ['--full-refresh-all'] : []),
    ...(cascade ? ['--cascade'] : []),
  ];
  return { name: 'run', flags };
}

export function repairCommand(repair: Repair): ChildCommand {
  if ('reload' in repair) return { name: 'reload', flags: [], operands: repair.reload };
  if ('rewind' in repair) {
    const { tables, back, to } = repair.rewind;
    return { name: 'rewind', flags: [`--tables=${tables.join()}`, to === undefined ? `--back=${back}` : `--to=${to}`] };
  }
  const { table, column, values } = repair.erase;
  // Other users of the machine can read a process's arguments.
  return { name: 'erase', flags: ['--values-from=-'], operands: [`${table}.${column}`], input: values.join('\n') };
}

/** Starts `lakeline` on a folder. `ended` gives its standard output and its standard error. */
export function startCommand(
  { name, flags, operands = [], input }: ChildCommand,
  folder: string,
  configuration: Record<string, string>,
  signal?: AbortSignal,
): { child: ChildProcess; ended: Promise<{ printed: string; said: string }> } {
  const settings = Object.entries(configuration).map(([key, value]) => `--conf=${key}=${value}`);
  const program = join(ownFolder(), 'dist/bin/lakeline.js');
  const words = [program, name, '--json', ...flags, ...settings, '--', folder, ...operands];
  // In its own process group the child misses the terminal's Ctrl-C, so its only signal comes from the host.
  const child = spawn(process.execPath, words, { detached: true, windowsHide: true, stdio: 'pipe', signal });
  // A child that ends before it has read its input says why on standard error.
  child.stdin.on('error', () => {}).end(input);
  const ended = Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { child, ended: ended.then(([printed, said]) => ({ printed, said: said.trim() })) };
}

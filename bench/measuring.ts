import { spawnSync, type SpawnSyncOptions } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A measurement covers one command from start to exit. Only a Node process reports its CPU time and memory. */
export interface Measurement {
  seconds: number;
  cpuSeconds?: number;
  megabytes?: number;
  stdout: string;
}

/** A job is one tool's way to keep a case's tables up to date. */
export interface Job {
  name: string;
  update: () => Measurement;
  /** Returns sums over the job's tables, as a line of CSV. */
  totals: () => string;
}

export function benchFile(path: string): string {
  return fileURLToPath(new URL(path, import.meta.url));
}

export function measure(command: string, args: string[], options: SpawnSyncOptions = {}): Measurement {
  const began = performance.now();
  const { status, error, stdout, stderr } = spawnSync(command, args, {
    ...options,
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  const seconds = (performance.now() - began) / 1000;
  if (status !== 0) throw new Error(`${[command, ...args].join(' ')} failed:\n${error?.message ?? stdout + stderr}`);
  const reported = /^usage (.*)$/m.exec(stderr)?.[1];
  if (!reported) return { seconds, stdout };
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(reported) as NodeJS.ResourceUsage;
  return { seconds, stdout, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: (maxRSS * 1024) / 1e6 };
}

export function node(script: string, ...args: string[]): Measurement {
  return measure(process.execPath, ['--require', benchFile('usage.cjs'), script, ...args]);
}

/** Runs the built command. */
export function lakeline(...args: string[]): Measurement {
  return node(benchFile('../dist/bin/lakeline.js'), ...args);
}

/** Returns the one row of a query, as a line of CSV. */
export function lakelineRow(folder: string, sql: string): string {
  return lakeline('query', folder, sql, '--format', 'csv').stdout.trim().split(/\r?\n/)[1]!;
}

function median(measurements: Measurement[]): Measurement {
  return measurements.toSorted((a, b) => a.seconds - b.seconds)[Math.floor(measurements.length / 2)]!;
}

/** Returns what two commands of Node take, when one runs after the other. */
export function together(first: Measurement, second: Measurement): Measurement {
  return {
    seconds: first.seconds + second.seconds,
    cpuSeconds: first.cpuSeconds! + second.cpuSeconds!,
    megabytes: Math.max(first.megabytes!, second.megabytes!),
    stdout: first.stdout + second.stdout,
  };
}

/** Returns each job's median. The jobs take turns, so that a busy spell of the machine falls on all alike. */
export function inTurns(rounds: number, jobs: (() => Measurement)[], beforeRound?: () => void): Measurement[] {
  const results = Array.from({ length: rounds }, () => {
    beforeRound?.();
    return jobs.map((job) => job());
  });
  return jobs.map((_, index) => median(results.map((round) => round[index]!)));
}

export function writeFiles(folder: string, files: Record<string, string>): void {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}

export function duckDbRow(database: string, sql: string): string {
  return node(benchFile('duckdb-row.js'), database, sql).stdout.trim();
}

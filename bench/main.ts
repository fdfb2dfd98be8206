import { Argument, Command, InvalidArgumentError } from 'commander';
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { aging } from './cases/aging.js';
import { avro } from './cases/avro.js';
import { builds } from './cases/builds.js';
import { changes } from './cases/changes.js';
import { daily } from './cases/daily.js';
import { files } from './cases/files.js';
import { graph } from './cases/graph.js';
import { growth } from './cases/growth.js';
import { history } from './cases/history.js';
import { kafka } from './cases/kafka.js';
import { limits } from './cases/limits.js';
import { json, parquet } from './cases/one-file.js';
import { python } from './cases/python.js';
import { repairs } from './cases/repairs.js';
import { tests } from './cases/tests.js';
import type { Settings } from './settings.js';

const CASES: Record<string, (settings: Settings) => void> = {
  daily,
  'daily-json': (settings) => daily(settings, 'json'),
  json,
  parquet,
  avro,
  kafka,
  history,
  repairs,
  builds,
  changes,
  graph,
  aging,
  files,
  limits,
  growth,
  tests,
  python,
};

function positive(text: string): number {
  if (!(Number(text) > 0)) throw new InvalidArgumentError('Give a number above 0.');
  return Number(text);
}

const command = new Command('npm run bench --')
  .description('Measures Lakeline against its targets; docs/performance.md describes the cases.')
  .addArgument(new Argument('[cases...]').choices([...Object.keys(CASES), 'all']).default(['daily', 'daily-json']))
  .option('--scale <factor>', 'the size, as a part of the full one', positive, 1)
  .option('--rounds <count>', 'how often to repeat a short measurement', (text) => Math.ceil(positive(text)), 5)
  .option('--data <folder>', 'daily CSV files with the columns of UCI Online Retail, instead of generated ones')
  .option('--against <folder>', 'another built checkout, for the case builds')
  .option('--no-peers', 'leave out dbt and Spark, even if they are on the PATH')
  .parse();
const chosen = command.processedArgs[0] as string[];

console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, ${process.platform}, Node ${process.version}`);
for (const name of chosen.includes('all') ? Object.keys(CASES) : chosen) {
  const folder = mkdtempSync(join(tmpdir(), 'lakeline-bench-'));
  console.log(`\n${name}, starting at a load average of ${loadavg()[0]!.toFixed(1)}`);
  try {
    CASES[name]!({ ...command.opts<Omit<Settings, 'folder'>>(), folder });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

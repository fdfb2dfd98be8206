import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { lakeline, lakelineRow, writeFiles, type Measurement } from '../measuring.js';
import { printTable, printTarget, shown } from '../report.js';
import { scaled, type Settings } from '../settings.js';

const FACTOR = 4;
/** A load can vary by a quarter, while time that grew with the square would be 16 times as long. */
const MOST_RATIO = FACTOR * 1.25;

interface Dimension {
  name: string;
  size: number;
  rows: number;
  record: (size: number, id: number) => string;
}

const members = (count: number, id: number): string =>
  Array.from({ length: count }, (_, index) => `"k${index}":${id + index}`).join();

const DIMENSIONS: Dimension[] = [
  { name: 'bytes in a text', size: 8e6, rows: 5, record: (size) => `{"v":"${'a\\n '.repeat(size / 4)}"}` },
  { name: 'items in a list', size: 1e6, rows: 3, record: (size) => `{"v":[${'1,'.repeat(size - 1)}1]}` },
  { name: 'columns', size: 500, rows: 2000, record: (size, id) => `{${members(size, id)}}` },
  { name: 'fields in a struct', size: 1000, rows: 1000, record: (size, id) => `{"v":{${members(size, id)}}}` },
  {
    name: 'levels of structs',
    size: 12,
    rows: 100_000,
    record: (size, id) => `${'{"v":'.repeat(size)}${id}${'}'.repeat(size)}`,
  },
  {
    name: 'levels of lists',
    size: 12,
    rows: 20_000,
    record: (size, id) => `{"v":${'['.repeat(size)}${id}${']'.repeat(size)}}`,
  },
];

/** Measures how the time of a JSON load grows with its records' size, depth and number of keys. */
export function growth(settings: Settings): void {
  const folder = join(settings.folder, 'pipeline');
  const load = ({ name, rows, record }: Dimension, size: number): Measurement => {
    const lines = Array.from({ length: scaled(rows, settings) }, (_, id) => record(size, id));
    writeFiles(folder, {
      'pipeline.sql': "CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('landing');",
      'landing/all.json': lines.join('\n'),
    });
    const measured = lakeline('run', folder);
    if (lakelineRow(folder, 'SELECT count(*) FROM t WHERE _rescued_data IS NULL') !== String(lines.length))
      throw new Error(`${name}: rows were lost`);
    rmSync(folder, { recursive: true });
    return measured;
  };
  const loads = DIMENSIONS.map((each) => ({
    ...each,
    small: load(each, each.size),
    large: load(each, each.size * FACTOR),
  }));
  printTable(loads.map(({ name, small, large }) => [name, shown(small), shown(large)]));
  for (const { name, small, large } of loads)
    printTarget(`times as long with ${FACTOR} times the ${name}`, large.seconds / small.seconds, MOST_RATIO);
}

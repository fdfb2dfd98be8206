import avsc from 'avsc';
import { appendFileSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { container, recordOf } from '../../test/support/avro-bytes.js';
import { duckDbRow, lakeline, lakelineRow, writeFiles } from '../measuring.js';
import { counted, printTable, printTarget, shown } from '../report.js';
import { scaled, type Settings } from '../settings.js';

type Row = Record<string, unknown>;

interface Shape {
  name: string;
  rows: number;
  row: (id: number) => Row;
  formats: (keyof typeof WRITERS)[];
}

const PIPELINE = `
  CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('landing');
  CREATE STREAMING TABLE u (CONSTRAINT fits EXPECT (_rescued_data IS NULL) ON VIOLATION DROP ROW)
    AS SELECT * FROM STREAM(t);`;

const numbers = (count: number, id: number): Row =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`c${index}`, ((id + index) * 7919) % 999_983]));
const text = (bytes: number) => (id: number) => ({ id, text: `row ${id} `.padEnd(bytes, 'lorem ipsum ') });

const SHAPES: Shape[] = [
  { name: 'rows of 2 KB', rows: 200_000, row: text(2000), formats: ['csv', 'json', 'parquet', 'avro'] },
  { name: 'rows of 50 KB', rows: 10_000, row: text(50_000), formats: ['csv', 'json', 'parquet', 'avro'] },
  { name: 'rows of 8 MB', rows: 20, row: text(8e6), formats: ['csv'] },
  { name: 'rows of 32 MB', rows: 5, row: text(32e6), formats: ['json'] },
  {
    name: 'lists of 4 million numbers',
    rows: 3,
    row: (id) => ({ id, list: Array.from({ length: 4e6 }, (_, index) => index % 1000) }),
    formats: ['json'],
  },
  {
    name: 'lists of 500 structs over 1,000 keys',
    rows: 100,
    row: (id) => ({
      id,
      list: Array.from({ length: 500 }, (_, index) => ({ [`k${(id * 500 + index) % 1000}`]: 'v' })),
    }),
    formats: ['json'],
  },
  { name: 'a gigabyte unpacked', rows: 1_000_000, row: text(1000), formats: ['csv.zst'] },
  { name: '2,000 columns', rows: 7000, row: (id) => numbers(2000, id), formats: ['csv', 'json', 'parquet', 'avro'] },
  {
    name: 'a struct of 1,000',
    rows: 7000,
    row: (id) => ({ id, wide: numbers(1000, id) }),
    formats: ['json', 'parquet'],
  },
];

const WRITERS = {
  csv(path: string, { row }: Shape, rows: number): void {
    appendFileSync(path, `${Object.keys(row(0)).join()}\n`);
    for (let id = 0; id < rows; id++) appendFileSync(path, `${Object.values(row(id)).join()}\n`);
  },
  'csv.zst'(path: string, shape: Shape, rows: number): void {
    const [csv, database] = [`${path}.csv`, `${path}.duckdb`];
    WRITERS.csv(csv, shape, rows);
    duckDbRow(database, `COPY (FROM '${csv}') TO '${path}' (FORMAT csv, COMPRESSION zstd)`);
    for (const file of [csv, database]) rmSync(file);
  },
  json(path: string, { row }: Shape, rows: number): void {
    for (let id = 0; id < rows; id++) appendFileSync(path, `${JSON.stringify(row(id))}\n`);
  },
  avro(path: string, { row }: Shape, rows: number): void {
    const types = Object.entries(row(0)).map(([name, value]) => [name, typeof value === 'number' ? 'long' : 'string']);
    const schema = recordOf(Object.fromEntries(types) as Row);
    const type = avsc.Type.forSchema(schema as avsc.Schema);
    const blocks = Array.from({ length: rows }, (_, id): [number, Buffer] => [1, type.toBuffer(row(id))]);
    appendFileSync(path, container(schema, blocks));
  },
  parquet(path: string, shape: Shape, rows: number): void {
    const [json, database] = [`${path}.json`, `${path}.duckdb`];
    WRITERS.json(json, shape, rows);
    duckDbRow(database, `COPY (FROM read_json('${json}', map_inference_threshold = -1, sample_size = 1)) TO '${path}'`);
    for (const file of [json, database]) rmSync(file);
  },
};

/** Measures the peak memory of loading a file of each shape at the limits, and of passing its rows downstream. */
export function limits(settings: Settings): void {
  const folder = join(settings.folder, 'pipeline');
  const loads = SHAPES.flatMap((shape) =>
    shape.formats.map((format) => {
      const [what, rows] = [`${shape.name} in ${format}`, scaled(shape.rows, settings)];
      writeFiles(folder, { 'pipeline.sql': PIPELINE });
      mkdirSync(join(folder, 'landing'));
      WRITERS[format](join(folder, 'landing', `all.${format}`), shape, rows);
      const load = lakeline('run', folder);
      if (lakelineRow(folder, 'SELECT count(*) FROM u') !== String(rows)) throw new Error(`${what}: rows were lost`);
      rmSync(folder, { recursive: true });
      return { what, rows, load };
    }),
  );
  printTable(loads.map(({ what, rows, load }) => [what, `${counted(rows)} rows`, shown(load)]));
  printTarget('peak memory in MB', Math.max(...loads.map(({ load }) => load.megabytes!)), 1000);
}

import { appendFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { lakeline, lakelineRow, writeFiles } from '../measuring.js';
import { counted, printTable, printTarget, shown } from '../report.js';
import { scaled, type Settings } from '../settings.js';

interface Format {
  name: string;
  head: string;
  line: (record: Record<string, string | number>) => string;
}

const FORMATS: Format[] = [
  {
    name: 'csv',
    head: 'id,sku,note,price,at\n',
    line: ({ id, sku, note, price, at }) => `${id},${sku},"${note}",${price},${at}\n`,
  },
  { name: 'json', head: '', line: (record) => `${JSON.stringify(record)}\n` },
];

function lines({ line }: Format, from: number, count: number): string {
  return Array.from({ length: count }, (_, index) => {
    const id = from + index;
    return line({
      id,
      sku: `SKU-${(id * 7919) % 100_003}`,
      note: `order ${id.toString(36)} of customer ${((id * 104_729) % 1_000_003).toString(16)}, packed and sent`,
      price: (((id * 31) % 10_000) * 10 + 5) / 1000,
      at: new Date(1.7e12 + id * 1000).toISOString(),
    });
  }).join('');
}

function smallFiles(folder: string, format: Format, settings: Settings): [what: string, rows: number] {
  const count = scaled(10_000, settings);
  for (let file = 0; file < count; file++)
    writeFiles(folder, { [`${file}.${format.name}`]: format.head + lines(format, file * 20, 20) });
  return [`${counted(count)} ${format.name} files`, count * 20];
}

function largeFile(folder: string, format: Format, settings: Settings): [what: string, rows: number] {
  const name = `all.${format.name}`;
  writeFiles(folder, { [name]: format.head });
  let [rows, bytes] = [0, 0];
  for (; bytes < scaled(2 * 1024 ** 3, settings); rows += 10_000) {
    const text = lines(format, rows, 10_000);
    appendFileSync(join(folder, name), text);
    bytes += text.length;
  }
  return [`one ${format.name} file of ${counted(bytes / 1e6)} MB`, rows];
}

/** Measures the peak memory of loading many small files, and of loading one large file. */
export function files(settings: Settings): void {
  const folder = join(settings.folder, 'pipeline');
  const loads = [smallFiles, largeFile].flatMap((generate) =>
    FORMATS.map((format) => {
      const [what, rows] = generate(join(folder, 'landing'), format, settings);
      writeFiles(folder, { 'pipeline.sql': "CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('landing')" });
      const load = lakeline('run', folder);
      if (lakelineRow(folder, 'SELECT count(*) FROM t') !== String(rows)) throw new Error(`rows of ${what} were lost`);
      rmSync(folder, { recursive: true });
      return { what, rows, load };
    }),
  );
  printTable(loads.map(({ what, rows, load }) => [what, `${counted(rows)} rows`, shown(load)]));
  printTarget('peak memory in MB', Math.max(...loads.map(({ load }) => load.megabytes!)), 1000);
}

import { parse } from 'csv-parse/sync';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { scaled, type Settings } from '../settings.js';

export const DAYS = 305;
const ROWS = 5_400_000;
const HEADER = 'InvoiceNo,StockCode,Description,Quantity,InvoiceDate,UnitPrice,CustomerID,Country';
const COUNTRIES = ['Germany', 'France', 'EIRE', 'Spain', 'Netherlands', 'Belgium', 'Switzerland', 'Portugal'];
const WORDS = ['WHITE', 'METAL', 'LANTERN', 'HEART', 'VINTAGE', 'JUMBO BAG', 'CAKE', 'SET OF 3', 'RETROSPOT', 'HOLDER'];

/** A source returns the lines of a day's file, with the given date in them. */
type Source = (day: number, date: string) => string[];

export type SalesFormat = 'csv' | 'json';

/** A landing folder receives one file of sales a day. */
export class Landing {
  days = 0;
  rows = 0;
  private corrections = 0;
  private readonly source: Source;

  constructor(
    readonly folder: string,
    settings: Settings,
    readonly format: SalesFormat = 'csv',
  ) {
    const rows = scaled(ROWS, settings);
    this.source = settings.data === undefined ? generated(Math.ceil(rows / DAYS)) : repeated(settings.data, rows);
    mkdirSync(folder, { recursive: true });
  }

  addDays(count: number): void {
    for (const end = this.days + count; this.days < end; this.days++) {
      const lines = this.source(this.days, dateOf(this.days));
      this.write(this.days, lines);
      this.rows += lines.length;
    }
  }

  /** Gives a day other sales, and a row more than the source has, so that a stale file shows in counts and in sums. */
  correct(day: number): void {
    const lines = this.source(day + DAYS + ++this.corrections, dateOf(day));
    this.write(day, [...lines, lines[0]!]);
  }

  pathOf(day: number): string {
    return join(this.folder, `${dateOf(day)}.${this.format}`);
  }

  private write(day: number, lines: string[]): void {
    const written = this.format === 'csv' ? [HEADER, ...lines] : lines.map(jsonLine);
    writeFileSync(this.pathOf(day), `${written.join('\n')}\n`);
  }
}

export function dateOf(day: number): string {
  return new Date(Date.UTC(2010, 11, 1 + day)).toISOString().slice(0, 10);
}

const KEYS = HEADER.split(',');
const NUMBERS = ['Quantity', 'UnitPrice', 'CustomerID'];

/** Writes a line of CSV as a JSON object, with each number's digits as they are. */
function jsonLine(line: string): string {
  const cells = line.includes('"') ? parse(line)[0]! : line.split(',');
  const value = (cell: string, key: string): string =>
    cell === '' ? 'null' : NUMBERS.includes(key) ? cell : JSON.stringify(cell);
  return `{${KEYS.map((key, index) => `"${key}":${value(cells[index]!, key)}`).join(',')}}`;
}

/** Generates invoices of twenty lines. One in fifty is a return, and one in four has no customer. */
function generated(rowsPerDay: number): Source {
  const mixed = (number: number, range: number): number => (Math.imul(number + 1, 0x9e3779b1) >>> 8) % range;
  const line = (id: number, date: string): string => {
    const [invoice, product] = [Math.floor(id / 20), mixed(id, 4000)];
    const returned = invoice % 50 === 0;
    return [
      `${returned ? 'C' : ''}${500_000 + invoice}`,
      `${20_000 + product}${product % 9 === 0 ? 'A' : ''}`,
      [1, 10, 100, 1000].map((digit) => WORDS[Math.floor(product / digit) % 10]).join(' '),
      (returned ? -1 : 1) * (1 + mixed(id * 7, 24)),
      `${date} ${10 + (invoice % 9)}:${10 + mixed(invoice, 50)}:00`,
      (10 + mixed(product, 1500)) / 100,
      invoice % 4 === 1 ? '' : `${12_000 + mixed(invoice, 4400)}.0`,
      invoice % 10 === 3 ? COUNTRIES[mixed(invoice, COUNTRIES.length)] : 'United Kingdom',
    ].join(',');
  };
  return (day, date) => Array.from({ length: rowsPerDay }, (_, index) => line(day * rowsPerDay + index, date));
}

/** Cycles through the folder's files, and repeats their lines so that `DAYS` files have about `rows` rows in all. */
function repeated(folder: string, rows: number): Source {
  const files = readdirSync(folder)
    .filter((name) => /\.csv(\.gz)?$/.test(name))
    .sort()
    .map((name) => {
      const bytes = readFileSync(join(folder, name));
      const [header, ...lines] = (name.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString().trim().split(/\r?\n/);
      if (header !== HEADER) throw new Error(`${name} must have the header ${HEADER}`);
      return lines;
    });
  if (files.length === 0) throw new Error(`there are no CSV files in ${folder}`);
  const times = rows / DAYS / (files.flat().length / files.length);
  return (day, date) => {
    const lines = files[day % files.length]!.map((line) => line.replace(/,\d{4}-\d\d-\d\d /, `,${date} `));
    return Array.from({ length: Math.ceil(lines.length * times) }, (_, index) => lines[index % lines.length]!);
  };
}

import { randomUUID } from 'node:crypto';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { openDuckDb } from '../../../lib/common/open-duckdb.js';
import type { SourceWorker } from '../../../lib/sources/interface/worker.js';
import { literal } from '../../../lib/sql/quote.js';
import type { CounterTask } from './planner.js';

export const counterWorker: SourceWorker<CounterTask, void> = {
  async run({ after, upTo, output }, { work, scratch }) {
    await mkdir(scratch, { recursive: true });
    const file = join(scratch, `${randomUUID()}.parquet`);
    const database = await openDuckDb(':memory:');
    const connection = await database.connect();
    await connection.run(`COPY (FROM generate_series(${after + 1}, ${upTo}) AS t (n)) TO ${literal(file)}`);
    connection.closeSync();
    database.closeSync();
    await work.moveIn(file, output);
  },
};

import avsc from 'avsc';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { crc32, deflateRaw } from 'node:zlib';
import { compress } from 'snappyjs';
import { openDuckDb } from '../../lib/common/open-duckdb.js';

/** Returns the file that DuckDB writes for a query, with the options of its COPY. */
export async function writtenByDuckDb(query: string, options = 'FORMAT parquet') {
  const folder = mkdtempSync(join(tmpdir(), 'lakeline-file-'));
  const instance = await openDuckDb(':memory:');
  try {
    await (await instance.connect()).run(`COPY (${query}) TO '${join(folder, 'file')}' (${options})`);
    return readFileSync(join(folder, 'file'));
  } finally {
    instance.closeSync();
    rmSync(folder, { recursive: true });
  }
}

const AVRO_CODECS = {
  deflate: deflateRaw,
  snappy(block: Buffer, done) {
    const checksum = Buffer.alloc(4);
    checksum.writeUInt32BE(crc32(block));
    done(null, Buffer.concat([compress(block), checksum]));
  },
};

export function avroFile(fields: Record<string, unknown>, records: object[], codec = 'deflate') {
  const schema = {
    type: 'record',
    name: 'test.Row',
    fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
  };
  const encoder = new avsc.streams.BlockEncoder(schema, { codec, codecs: AVRO_CODECS });
  for (const record of records) encoder.write(record);
  return buffer(encoder.end());
}

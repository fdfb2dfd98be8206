import { paginateScan } from '@aws-sdk/lib-dynamodb';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { constants, gunzipSync, inflateRawSync } from 'node:zlib';
import { documentClient } from '../../../lib/aws/dynamo/items.js';
import { S3Store } from '../../../lib/aws/s3/object-store.js';
import { openDuckDb } from '../../../lib/common/open-duckdb.js';
import type { DeployedDriver } from '../deployed-driver.js';

/** Reads every object in every bucket of a stack and every DynamoDB item, and names those that hold one of the texts. */
export async function storedCopies({ deployment, wipedAt }: DeployedDriver, texts: string[]) {
  const places: string[] = [];
  const note = (place: string, ...forms: (Buffer | string)[]) =>
    forms.some((form) => texts.some((text) => form.includes(text))) && places.push(place);
  const [folder, database] = [mkdtempSync(join(tmpdir(), 'lakeline-copies-')), await openDuckDb(':memory:')];
  const connection = await database.connect();
  const parquetText = async (bytes: Buffer) => {
    const file = join(folder, `${places.length}-${performance.now()}.parquet`);
    writeFileSync(file, bytes);
    return String(
      (await connection.runAndReadAll(`SELECT CAST(t AS VARCHAR) FROM read_parquet('${file}') AS t`)).getRows(),
    );
  };
  for (const [name, bucket] of Object.entries(deployment.buckets)) {
    const store = new S3Store(bucket);
    for (const { path } of await store.list('.')) {
      const bytes = await buffer(await store.read(path));
      const start = bytes.toString('latin1', 0, 4);
      note(
        `${name} ${path}`,
        path,
        bytes,
        start === 'PAR1' ? await parquetText(bytes) : start === 'Obj\x01' ? avroBlocks(bytes) : unzipped(bytes),
      );
    }
  }
  connection.closeSync();
  database.closeSync();
  rmSync(folder, { recursive: true });
  for (const [name, TableName] of Object.entries({ state: deployment.stateTable, events: deployment.eventTable })) {
    for await (const { Items } of paginateScan({ client: documentClient() }, { TableName })) {
      // Emptying a stack leaves its events, and those of the tests before belong to no update that it knows.
      for (const item of Items.filter(({ timestamp }) => !(Date.parse(timestamp) < wipedAt)))
        note(`${name} ${item.sk ?? item.sequence}`, JSON.stringify(item), unzipped(item.gzip ?? item.details?.gzip));
    }
  }
  return places;
}

function unzipped(bytes?: Uint8Array) {
  return bytes?.[0] === 0x1f && bytes[1] === 0x8b ? gunzipSync(bytes) : '';
}

/** A manifest quotes each file's lowest and highest values, in blocks that a marker ends and two numbers begin. */
function avroBlocks(bytes: Buffer) {
  const [marker, blocks] = [bytes.subarray(-16), []];
  if (!bytes.includes('deflate')) throw new Error('a manifest has a codec that this test cannot read');
  for (let at = bytes.indexOf(marker) + 16; at < bytes.length; at = bytes.indexOf(marker, at) + 16) {
    for (let numbers = 0; numbers < 2; at++) if (bytes[at] < 0x80) numbers++;
    blocks.push(inflateRawSync(bytes.subarray(at, bytes.indexOf(marker, at)), { finishFlush: constants.Z_SYNC_FLUSH }));
  }
  return Buffer.concat(blocks);
}

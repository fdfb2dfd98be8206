import { readFileSync } from 'node:fs';
import { brotliDecompressSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { FolderStore } from '../../lib/local/folder-store.js';
import { nextAppends } from '../../lib/sources/existing/iceberg/appends.js';
import { changesIn } from '../../lib/sources/existing/iceberg/manifests.js';
import { readMetadata, type Snapshot } from '../../lib/sources/existing/iceberg/metadata.js';
import { planExistingInput } from '../../lib/sources/existing/planner/existing-input.js';
import { avroFile } from '../support/binary-files.js';
import { tempFolder } from '../support/folder.js';

// PyIceberg 0.11.1 wrote this table, in a SqlCatalog with the relative warehouse `lake` and with
// write.avro.compression-codec set to null. The fixture maps its last metadata file, manifest lists and manifests to
// their bytes as Latin-1 text. The Parquet files are left out. These calls, on rows with these ids, made its snapshots:
//
//   0     append 1, 2, 3
//   1     delete('id = 2')
//   2     append 4, 5
//   3, 4  upsert 4
//   5, 6  overwrite 1, with the filter 'id = 1'
//   7     delete('id = 5'), which drops a whole file
//   8     append 6
const FIXTURE = JSON.parse(
  String(brotliDecompressSync(readFileSync(new URL('pyiceberg-table.json.br', import.meta.url)))),
) as Record<string, string>;
const CHANGES = [1, 3, 5, 7];

async function table() {
  const files = Object.entries(FIXTURE).map(([path, text]) => [path, Buffer.from(text, 'latin1')] as const);
  const store = new FolderStore(tempFolder(Object.fromEntries(files)));
  return { store, snapshots: (await readMetadata(store, 'metadata.json')).snapshots! };
}

function plan(sources: FolderStore, stream: boolean, after?: Snapshot) {
  const existingTables = () => Promise.resolve({ format: 'iceberg', metadataLocation: 'metadata.json' });
  const previous = after && { streamed: true, iceberg: { snapshot: after['snapshot-id'] } };
  const planning = { ports: { sources, existingTables }, previous, rebuild: '--full-refresh copy' };
  return planExistingInput({ name: 'shop.orders', stream } as never, planning as never);
}

describe('a table whose writer leaves a deleted file the id of the snapshot that added it', () => {
  it.each(CHANGES)('fails a stream at snapshot %i', async (index) => {
    const { store, snapshots } = await table();
    await expect(plan(store, true, snapshots[index - 1])).rejects.toThrow(
      `have been updated or deleted (in snapshot ${snapshots[index]['snapshot-id']})`,
    );
  });

  it('gives no rewritten file to a stream that passes over changes', async () => {
    const { store, snapshots } = await table();
    const ids = snapshots.map((snapshot) => snapshot['snapshot-id']);
    const [passed, read]: number[][] = [[], []];
    for (let at = 0; at < ids.length - 1;) {
      const batch = await nextAppends(store, snapshots.slice(at + 1), { snapshot: ids[at] }, (snapshot) => {
        passed.push(snapshots.indexOf(snapshot));
      });
      expect(batch.files).toHaveLength(1);
      read.push(snapshots.indexOf(batch.readAt!));
      at = ids.indexOf(batch.progress.snapshot);
    }
    expect({ passed, read }).toEqual({ passed: CHANGES, read: [2, 4, 6, 8] });
  });

  it('shows its changes without the counts of a summary, which are optional', async () => {
    const { store, snapshots } = await table();
    for (const [index, snapshot] of snapshots.entries()) {
      const bare = { ...snapshot, summary: { operation: snapshot.summary!.operation } };
      expect((await changesIn(store, bare)).removesRows).toBe(CHANGES.includes(index));
    }
  });
});

it.each([
  ['a file that only the summary tells of', { operation: 'overwrite', 'deleted-data-files': '1' }, [], true],
  ['a delete that matched nothing', { operation: 'delete', 'deleted-data-files': '0' }, [], false],
  ['an earlier deletion that an append carries along', { operation: 'append' }, [{ status: 2, snapshot_id: 1 }], false],
])('judges whether rows were removed by %s', async (_, summary, entries, removesRows) => {
  const dataFile = { type: 'record', name: 'File', fields: [{ name: 'file_path', type: 'string' }] };
  const store = new FolderStore(
    tempFolder({
      list: await avroFile({ manifest_path: 'string' }, [{ manifest_path: 'manifest' }]),
      manifest: await avroFile(
        { status: 'int', snapshot_id: 'long', data_file: dataFile },
        [{ status: 0, snapshot_id: 1 }, ...entries].map((entry) => ({ ...entry, data_file: { file_path: 'a' } })),
      ),
    }),
  );
  const snapshot = { 'snapshot-id': '2', 'manifest-list': 'list', summary };
  expect(await changesIn(store, snapshot)).toEqual({ added: [], removesRows });
});

describe.each([
  ['whole', false],
  ['as a stream', true],
])('a table that is read %s', (_, stream) => {
  const ofVersion = (version: number) => {
    const metadata = FIXTURE['metadata.json'].replace('"format-version":2', `"format-version":${version}`);
    return new FolderStore(tempFolder({ 'metadata.json': metadata }));
  };

  it.each([1, 2])('is taken in format version %i', async (version) => {
    expect((await plan(ofVersion(version), stream)).rows).toBeDefined();
  });

  it.each([3, 10])('is refused in format version %i', async (version) => {
    await expect(plan(ofVersion(version), stream)).rejects.toThrow(
      `the table at metadata.json has Iceberg format version ${version}, which Athena cannot read; copy it`,
    );
  });
});

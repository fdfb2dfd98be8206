import { truncateSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { FolderStore } from '../../lib/local/folder-store.js';
import { loadPipeline } from '../../lib/pipeline/load/load.js';
import { runIngestTask } from '../../lib/sources/files/worker/index.js';
import { definitionFiles, tempFolder } from '../support/folder.js';

async function taskOn(content: string | Buffer, format: string) {
  const sql = `CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('in', format => '${format}', maxPartitionBytes => 1)`;
  const folder = tempFolder({ ...definitionFiles(sql), 'in/file': content });
  const store = new FolderStore(folder);
  const { source } = loadPipeline(folder).graph.flows[0].inputs[0];
  return { task: { source, files: await store.list('in') }, places: { sources: store, work: store, scratch: folder } };
}

it.each([
  ['csv', ['a,b\n', '1,"x\n""y""\n"\n', '2,5" disk\r\n', '3,""\n', '4,z']],
  ['csv', ['a|b\n', '1|x\\\ny\n', '2|x\\\r\ny\r\n', '3|z']],
  ['csv', ['a,b\n', '1,"say \\"x\\",\nthen y"\n', '2,"dir\\\\"\n', '3,"x\ny"\n', '4,z']],
  ['json', ['{"a":[\n{"b":1},\n{"b":2}\n]}\r\n', '{"a":"}"}\n', '{}']],
  ['text', ['"one\n', 'two']],
])('%s is cut at every end of a record, and nowhere else', async (format, records) => {
  const text = records.join('');
  const { task, places } = await taskOn(text, format);
  const { ranges } = await runIngestTask({ ...task, kind: 'split' }, places);
  expect(ranges.map(({ start, end }) => text.slice(start, end))).toEqual(records);
});

it('a compressed file is not cut, and is refused with the limit where it is too large', async () => {
  const { task, places } = await taskOn(gzipSync('a\n'.repeat(1000)), 'csv');
  expect((await runIngestTask({ ...task, kind: 'split' }, places)).ranges).toHaveLength(1);
  truncateSync(places.sources.locate('in/file'), 3 * 1024 ** 3);
  const huge = { ...task, kind: 'survey', known: [], settled: [], files: await places.sources.list('in') };
  await expect(runIngestTask(huge, { ...places, largestBytes: 2 * 1024 ** 3 })).rejects.toThrow(
    'in/file cannot be read: it is over the 2 GB',
  );
});

import { appendFileSync, mkdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { FolderStore } from '../../lib/local/folder-store.js';
import { loadPipeline } from '../../lib/pipeline/load/load.js';
import { csvReader } from '../../lib/sources/files/formats/csv/reader.js';
import { FileError } from '../../lib/sources/files/formats/reader.js';
import { arrivalEntry } from '../../lib/sources/files/planner/arrivals.js';
import { runIngestTask } from '../../lib/sources/files/worker/index.js';
import { definitionFiles, tempFolder, type Files } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';
import { BZIP2, hadoopSnappy, javaSnappy, joined, zipOf, zstdFrame } from '../support/packed-files.js';

const read = (options = '') => `read_files('in', format => 'csv'${options && `, ${options}`})`;
const stream = (options = '', columns = '*') =>
  `CREATE STREAMING TABLE t AS SELECT ${columns} FROM STREAM ${read(options)};`;
const IDS = 'SELECT id FROM t ORDER BY id';

async function pipelineWith(sql: string, files: Files) {
  const p = new LocalDriver();
  await p.define(sql);
  await p.land(files);
  return p;
}

function spyOn(object, method: string) {
  const spy = vi.spyOn(object, method);
  onTestFinished(() => spy.mockRestore());
  return spy;
}

/** Calls `act` with the files of each reading, before the reader gets them. */
function beforeReading(act: (files) => void, method: 'read' | 'infer' = 'read') {
  const original = csvReader[method].bind(csvReader);
  return spyOn(csvReader, method).mockImplementation(async (files, ...rest) => {
    act(files);
    return original(files, ...rest);
  });
}

function once(act: () => void) {
  let isDone = false;
  return () => {
    if (isDone) return;
    isDone = true;
    act();
  };
}

describe('a file that changes while it is read', () => {
  const plain = (text: string) => text;
  it.each<[string, (text: string) => string | Buffer, string]>([
    ['linked', plain, ''],
    ['copied', gzipSync, ''],
    ['in parts', plain, 'maxPartitionBytes => 5'],
  ])('is left whole to the next update when %s', async (_, pack, options) => {
    const p = await pipelineWith(stream(options), { 'in/a': pack('id\n1\n2\n3\n4\n5\n6\n7\n8'), 'in/b': 'id\n0\n' });
    const grow = once(() => appendFileSync(join(p.folder, 'in/a'), pack('0\n90\n')));
    // The first parts have been parsed by the time that the last one is.
    beforeReading((files) => files.some(({ localPath }) => readFileSync(localPath).includes('8')) && grow());
    expect((await p.run()).t.warnings).toEqual([expect.stringContaining('in/a changed while it was read')]);
    expect(await p.rows(IDS)).toEqual(['0']);
    expect((await p.run()).t.warnings).toEqual([]);
    expect((await p.rows(IDS)).join()).toBe('0,1,2,3,4,5,6,7,80,90');
  });

  it.each([
    `CREATE MATERIALIZED VIEW t AS SELECT id FROM ${read()};`,
    `CREATE STREAMING TABLE t; CREATE FLOW f AS AUTO CDC ONCE INTO t FROM STREAM ${read()} KEYS (id) SEQUENCE BY id;`,
    `CREATE STREAMING TABLE t AS SELECT id FROM STREAM ${read()} UNION ALL SELECT id FROM STREAM ${read('skipRows => 0')} WHERE id < 0;`,
  ])('fails a batch that cannot do without it: %s', async (sql) => {
    const p = await pipelineWith(sql, { 'in/a': 'id\n1', 'in/b': 'id\n0\n' });
    beforeReading(once(() => appendFileSync(join(p.folder, 'in/a'), '0\n')));
    expect((await p.runFailing()).t.errors[0]).toContain('in/a changed while it was read');
    await p.run();
    expect(await p.rows(IDS)).toEqual(['0', '10']);
  });

  it('gives no columns from its unfinished header', async () => {
    const p = await pipelineWith(stream(), { 'in/a': 'id,amo', 'in/b': 'id\n0\n' });
    const spy = beforeReading(() => appendFileSync(join(p.folder, 'in/a'), 'u'), 'infer');
    expect((await p.run()).t.warnings).toEqual([expect.stringContaining('in/a changed while it was read')]);
    spy.mockRestore();
    await p.land({ 'in/a': 'id,amount\n1,5\n' });
    await p.run();
    expect(await p.csv('SELECT * FROM t ORDER BY id')).toEqual(['id,_rescued_data,amount', '0,,', '1,,5']);
  });

  it('loads once when its batch is resumed after a crash', async () => {
    const p = await pipelineWith(stream(), { 'in/a': 'id\n1', 'in/b': 'id\n0\n' });
    beforeReading(
      once(() => {
        throw new Error('crash');
      }),
    );
    await expect(p.update({})).rejects.toThrow('crash');
    appendFileSync(join(p.folder, 'in/a'), '0\n');
    await p.run();
    expect(await p.rows(IDS)).toEqual(['0', '10']);
    expect((await p.run()).t.warnings).toEqual([]);
  });

  it.each([
    ['grown', 'id\n1\n2\n3\n4\n5\n6\n7\n8\n9\n', '1,2,3,4,5,6,7,8,9'],
    ['shrunk', 'id\n1\n', '1'],
  ])('loads once when parts of it were staged before a crash, and it has %s since', async (_, text, ids) => {
    const p = await pipelineWith(stream('maxPartitionBytes => 5'), { 'in/a': 'id\n1\n2\n3\n4\n5\n6\n7\n8\n' });
    const spy = beforeReading((files) => {
      if (readFileSync(files[0].localPath).includes('8')) throw new Error('crash');
    });
    await expect(p.update({})).rejects.toThrow('crash');
    spy.mockRestore();
    await p.land({ 'in/a': text });
    await p.run();
    await p.run();
    expect((await p.rows(IDS)).join()).toBe(ids);
  });

  it('is missing if it is removed', async () => {
    const p = await pipelineWith(stream('ignoreMissingFiles => true'), { 'in/a': 'id\n1\n', 'in/b': 'id\n0\n' });
    beforeReading(once(() => rmSync(join(p.folder, 'in/a'))));
    expect((await p.run()).t.warnings).toEqual([expect.stringContaining('in/a was skipped, because it is gone')]);
    expect(await p.rows(IDS)).toEqual(['0']);
  });
});

describe('a file that has changed since it was loaded', () => {
  const CHANGED = [
    expect.stringMatching(/^(t: )?in\/a has changed since it was loaded.*allowOverwrites.*lakeline reload \S+ in\/a$/),
  ];
  let clock = 1_700_000_000;
  const rewrite = (p: LocalDriver, path: string, content: string | Buffer) => {
    writeFileSync(join(p.folder, path), content);
    utimesSync(join(p.folder, path), ++clock, clock);
  };

  it('is named in each update until its bytes are back, and a new time alone is no change', async () => {
    const p = await pipelineWith(stream(), { 'in/a': 'id\n1\n', 'in/b': gzipSync('id\n2\n') });
    await p.run();
    rewrite(p, 'in/a', 'id\n7\n');
    rewrite(p, 'in/b', gzipSync('id\n2\n'));
    expect((await p.run()).t.warnings).toEqual(CHANGED);
    const reads = spyOn(FolderStore.prototype, 'read');
    expect((await p.run()).t.warnings).toEqual(CHANGED);
    expect(reads.mock.calls.flat()).not.toContain('in/b');
    expect(await p.rows("SELECT count(*) FROM event_log WHERE level = 'WARN' AND message LIKE '%in/a has%'")).toEqual([
      '2',
    ]);
    rewrite(p, 'in/a', 'id\n1\n');
    expect((await p.run()).t.warnings).toEqual([]);
    expect(await p.rows(IDS)).toEqual(['1', '2']);
  });

  it('is named with no listing where arrivals are noted', async () => {
    const p = await pipelineWith(stream(), { 'in/a': 'id\n1\n' });
    const lists = spyOn(FolderStore.prototype, 'list');
    const update = async (...noted: string[]) => {
      const report = await p.update({}, async (runtime) => {
        await runtime.state.putMany(noted.map((path) => arrivalEntry(path, new Date(Date.now() - 1))));
        lists.mockClear();
        return { ...runtime, notesArrivals: 'preferred' };
      });
      return [report.datasets[0].warnings, lists.mock.calls.flat().filter((path) => /^in/.test(path))];
    };
    expect(await update('in/a')).toEqual([[], ['in']]);
    expect(await update()).toEqual([[], []]);
    rewrite(p, 'in/a', 'id\n70\n');
    expect(await update('in/a')).toEqual([CHANGED, ['in/a']]);
    expect(await update()).toEqual([CHANGED, []]);
    rewrite(p, 'in/a', 'id\n1\n');
    expect(await update('in/a')).toEqual([[], ['in/a']]);
  });
});

it.runIf(process.platform === 'linux')(
  'names that are not UTF-8 are loaded, with their bytes spelled out',
  async () => {
    const p = await pipelineWith(stream('', 'id, _metadata.file_subpath AS name'), { 'in/\\xE8': 'id\n1\n' });
    const named = (path: string) => joined(p.folder, Buffer.from(path, 'latin1'));
    mkdirSync(named('/in/été'));
    writeFileSync(named('/in/été/café'), 'id\n2\n');
    await p.run();
    expect((await p.run()).t.warnings).toEqual([]);
    expect(await p.rows('SELECT * FROM t ORDER BY id')).toEqual(['1,\\xE8', '2,\\xE9t\\xE9/caf\\xE9']);
  },
);

it("a zip's files have their own headers, and the archive's name and row numbers", async () => {
  const p = await pipelineWith(stream('', 'id, name, _metadata.file_name, _metadata.file_row_number'), {
    'in/a.zip': zipOf({ '2.csv': 'name;id\nc;3', '1.csv': 'id,name\n1,a\n2,b' }),
    'in/b.csv': 'id\n4\n',
  });
  await p.run();
  expect(await p.rows('SELECT * FROM t ORDER BY id')).toEqual([
    '1,a,a.zip,1',
    '2,b,a.zip,2',
    '3,c,a.zip,3',
    '4,,b.csv,1',
  ]);
});

describe('ignoreCorruptFiles', () => {
  const refusing = (word: string) => (files) => {
    const bad = files.find(({ localPath }) => readFileSync(localPath).includes(word));
    if (bad) throw new FileError(bad.path, 'it is past a limit');
  };

  it('skips an archive or a split file whole, and its repaired copy loads once', async () => {
    const files = (last: string) => ({
      'in/a': zipOf({ 1: 'id\n1\n', 2: `id\n${last}\n` }),
      'in/b': `id\n2\n3\n4\n5\n${last}\n`,
    });
    const p = await pipelineWith(stream("ignoreCorruptFiles => true, maxPartitionBytes => 5, schema => 'id INT'"), {
      ...files('bad'),
      'in/c': 'id\n0\n',
    });
    beforeReading(refusing('bad'));
    expect((await p.run()).t.warnings).toEqual([
      expect.stringContaining('in/a was skipped, because in/a/2 cannot be read'),
      expect.stringContaining('in/b was skipped, because it is past a limit'),
    ]);
    expect(await p.rows(IDS)).toEqual(['0']);
    await p.land(files('9'));
    await p.run();
    expect((await p.rows(IDS)).join()).toBe('0,1,2,3,4,5,9,9');
  });

  it('hands a reader each file only a few times, however many are bad', async () => {
    const files = Array.from({ length: 40 }, (_, id) => [`in/${id}`, `id\n${id % 10 ? 'bad' : id}\n`]);
    const p = await pipelineWith(stream('ignoreCorruptFiles => true'), Object.fromEntries(files));
    const spies = [beforeReading(refusing('bad'), 'infer'), beforeReading(refusing('bad'))];
    await p.run();
    expect(await p.rows(IDS)).toEqual(['0', '10', '20', '30']);
    for (const { mock } of spies) expect(mock.calls.flatMap(([given]) => given).length).toBeLessThanOrEqual(4 * 40);
  });
});

describe('a task', () => {
  async function run(kind: string, options: string, files: Files, limits = {}) {
    const folder = tempFolder({ ...definitionFiles(stream(options)), ...files });
    const store = new FolderStore(folder);
    const { source } = loadPipeline(folder).graph.flows[0].inputs[0];
    const task = { kind, source, files: await store.list('in'), known: [], settled: [] };
    return runIngestTask(task, { sources: store, work: store, scratch: folder, ...limits });
  }
  const columnsOf = ({ survey }) => survey.fields.map(({ name }) => name);
  const ofBytes = (bytes: number) => gzipSync('big\n'.padEnd(bytes, '1\n'));

  it.each([
    [{ largestBytes: 30 }, 'it is over the'],
    [{ mostUnpackedBytes: 1000 }, 'it unpacks to more than the'],
  ])("refuses or skips a file past a Lambda's limit: %j", async (limits, reason) => {
    const files = { 'in/a': ofBytes(5000), 'in/b': 'id\n1\n' };
    await expect(run('survey', '', files, limits)).rejects.toThrow(`in/a cannot be read: ${reason}`);
    expect(columnsOf(await run('survey', 'ignoreCorruptFiles => true', files, limits))).toEqual(['id']);
  });

  it('blames no file when only their sum overflows the disk', async () => {
    const files = { 'in/a': ofBytes(900), 'in/b': ofBytes(900) };
    await expect(run('survey', 'ignoreCorruptFiles => true', files, { mostUnpackedBytes: 1000 })).rejects.toThrow(
      'maxBytesPerTrigger',
    );
  });

  const lines = 'id\n1\n2\n3\n';
  it.each(
    [zipOf({ a: lines }, 0), javaSnappy(lines), hadoopSnappy(lines), zstdFrame(lines), ...Object.values(BZIP2)].map(
      (file) => [file],
    ),
  )('never cuts a packed file (%#)', async (file) => {
    const { ranges } = await run('split', "maxPartitionBytes => 1, quote => ''", { 'in/a': joined(file, '\n\n') });
    expect(ranges).toHaveLength(1);
  });
});

it('the check and every table of one source share an inference, whose unpacked copy the parse takes over', async () => {
  const p = await pipelineWith(
    `${stream()}
    CREATE STREAMING TABLE u AS SELECT id FROM STREAM ${read('maxFilesPerTrigger => 5')};
    CREATE STREAMING TABLE v FLOW AUTO CDC FROM SNAPSHOT STREAM ${read()} KEYS (id);
    CREATE MATERIALIZED VIEW w AS SELECT id FROM ${read()};`,
    { 'in/a': gzipSync(`id,s\n1,${'x'.repeat(2 ** 20)}\n`) },
  );
  const [inferences, reads] = [spyOn(csvReader, 'infer'), spyOn(FolderStore.prototype, 'read')];
  await p.run();
  expect(inferences).toHaveBeenCalledTimes(1);
  expect(reads.mock.calls.filter(([path]) => path === 'in/a')).toHaveLength(4);
});

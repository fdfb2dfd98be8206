import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { expect } from 'vitest';
import { localTasks } from '../../../lib/local/runtime.js';
import type { ByteRange, ObjectStore } from '../../../lib/ports/object-store.js';
import { jsonTable } from '../../scenarios/scenario.js';
import { jsonLines } from '../../support/folder.js';
import { advanceHere, expireLease } from '../in-process.js';
import type { StackCases } from './stack-case.js';

export const loading: StackCases = {
  async 'a file that is replaced while it is read is left whole to the next update'(p) {
    await p.define(jsonTable('raw', 'id BIGINT'));
    await p.land({ 'landing/1.json': jsonLines({ id: 1 }, { id: -1 }), 'landing/2.json': jsonLines({ id: 2 }) });
    const replacing = (store: ObjectStore): ObjectStore =>
      Object.assign(Object.create(store) as ObjectStore, {
        async read(path: string, range?: ByteRange) {
          const bytes = await buffer(await store.read(path, range));
          // The size stays the same, and so may the time, which S3 gives in whole seconds.
          if (path === 'landing/2.json') await p.land({ [path]: jsonLines({ id: 7 }) });
          return Readable.from([bytes]);
        },
      });
    const { datasets } = await advanceHere(p, randomUUID(), (runtime) => ({
      ...runtime,
      runTasks: localTasks({ sources: replacing(runtime.sources), work: runtime.work, scratch: tmpdir() }),
    })).finally(() => expireLease(p));
    expect(datasets).toMatchObject([
      { rows: 2, warnings: [expect.stringContaining('2.json changed while it was read')] },
    ]);
    expect((await p.run()).raw.warnings).toEqual([]);
    expect(await p.rows('SELECT id FROM raw ORDER BY id')).toEqual(['-1', '1', '7']);
  },

  async '2,000 columns load'(p) {
    const names = Array.from({ length: 2000 }, (_, index) => `c${index}`);
    await p.define("CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('in', format => 'csv')");
    await p.land({ 'in/wide.csv': `${names.join()}\n${[...names.keys()].join()}\n` });
    await p.run();
    expect(await p.rows('SELECT c0, c1000, c1999 FROM t')).toEqual(['0,1000,1999']);
  },
};

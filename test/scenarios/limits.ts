import { expect } from 'vitest';
import { jsonLines } from '../support/folder.js';
import { zstdFrame } from '../support/packed-files.js';
import type { Scenarios } from './scenario.js';

const keys = (count: number) => Object.fromEntries(Array.from({ length: count }, (_, index) => [`k${index}`, index]));
const nested = (open: string, inner: string, close: string, depth: number) =>
  open.repeat(depth) + inner + close.repeat(depth);

export const limits: Scenarios = {
  async 'a wide struct, deep lists and names that JavaScript reserves load and flow on'(p) {
    await p.define(`
      CREATE STREAMING TABLE raw AS SELECT * FROM STREAM read_files('landing', format => 'json',
        schemaHints => 'deep ${nested('ARRAY<', 'TIMESTAMP', '>', 8)}');
      CREATE STREAMING TABLE kept (CONSTRAINT last EXPECT (wide.k449 = 449) ON VIOLATION DROP ROW) AS SELECT * FROM STREAM(raw);`);
    const deep = nested('[', '"2024-01-31T10:00:00.123456Z",null', ']', 8);
    const odd = '{"__proto__":15,"constructor":"c"}';
    await p.land({
      'landing/1.json': `{"id":1,"wide":${JSON.stringify(keys(450))},"deep":${deep},"odd":${odd}}\n{"id":2,"wide":{"k449":0}}`,
    });
    await p.run();
    expect(await p.rows(`SELECT id, k.wide.k7, deep${'[1]'.repeat(8)}, odd FROM kept k`)).toEqual([
      '1,7,2024-01-31 10:00:00.123456,"{""__proto__"":15,""constructor"":""c""}"',
    ]);
  },

  async 'rows of megabytes and long lists of sparse structs load, and a record past the limit is skipped by name'(p) {
    await p.define(`
      CREATE STREAMING TABLE notes AS SELECT * FROM STREAM read_files('notes', format => 'csv');
      CREATE STREAMING TABLE trail AS SELECT * FROM STREAM read_files('trail', format => 'json', ignoreCorruptFiles => true);`);
    const megabyte = Array<number>(8).fill(128 * 1024);
    const events = (id: number, count: number) => ({
      id,
      events: Array.from({ length: count }, (_, index) => ({ [`k${index % 100}`]: id })),
    });
    await p.land({
      'notes/1.csv.zst': zstdFrame('id,note\n', ...[1, 2, 3].flatMap((id) => [`${id},`, ...megabyte, '\n'])),
      'trail/1.json': jsonLines(events(1, 10_000), events(2, 100)),
      'trail/2.json': jsonLines(events(3, 40_001)),
    });
    expect((await p.run()).trail.warnings).toEqual([
      expect.stringMatching(/trail\/2.json was skipped.*limit of 4,000,000 values in lists.*MAP/),
    ]);
    expect(await p.rows('SELECT sum(id), sum(length(note)) FROM notes')).toEqual(['6,3145728']);
    expect(await p.rows('SELECT id, cardinality(events), events[100].k99 FROM trail ORDER BY id')).toEqual([
      '1,10000,1',
      '2,100,2',
    ]);
  },
};

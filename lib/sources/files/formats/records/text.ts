import { createReadStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import type { RecordFormat, Records } from './reader.js';

const rows = (lines: string[]): Records => ({
  records: lines.map((value) => ({ value })),
  fields: [{ name: 'value', guess: 'text' }],
});

export const text: RecordFormat = {
  readsText: true,
  typed: true,

  async *records({ localPath }, { source }) {
    if (source.wholeText) {
      yield rows([await readFile(localPath, 'utf8')]);
      return;
    }
    let unfinished = '';
    for await (const chunk of createReadStream(localPath, {
      encoding: 'utf8',
      highWaterMark: 1 << 19,
    }) as AsyncIterable<string>) {
      // A carriage return at the very end may be half of a line break.
      const lines = (unfinished + chunk).split(/\r\n|\n|\r(?!$)/);
      unfinished = lines.pop()!;
      yield rows(lines);
    }
    yield rows(unfinished === '' ? [] : [unfinished.replace(/\r$/, '')]);
  },
};

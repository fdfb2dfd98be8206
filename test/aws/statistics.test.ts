import { expect, it } from 'vitest';
import { addedIfItTallies, sumsOfFiles } from '../../lib/aws/glue/statistics.js';

const int = (value: number) => Buffer.from(Int32Array.of(value).buffer);
const long = (value: bigint) => Buffer.from(BigInt64Array.of(value).buffer);
const field = (value?: unknown) => (value === undefined ? [] : [{ key: 1, value }]);
const file = (rows: number, nulls?: number, lowest?: Buffer, highest = lowest) => ({
  record_count: String(rows),
  null_value_counts: field(nulls?.toString()),
  lower_bounds: field(lowest),
  upper_bounds: field(highest),
});

it.each([
  ['no files', [], [0]],
  ['several files', [file(5, 2, int(1)), file(4, 4), file(1, 0, int(1))], [4]],
  ['one large figure', [file(9, 8, long(5_000_000_000n))], [5e9]],
  ['no count of NULLs', [file(5, undefined, int(1))], undefined],
  ['no bounds', [file(5, 2)], undefined],
  ['different values', [file(5, 2, int(1), int(2))], undefined],
  ['bounds of a column that is said to be all NULL', [file(5, 5, int(1))], undefined],
  ['a file of deletes', [file(5, 2, int(1)), { ...file(1, 1), content: 1 }], undefined],
])('a sum from statistics with %s', (_, files, sums) => {
  expect(sumsOfFiles(files, [1])).toEqual(sums);
});

it.each([
  [{ operation: 'overwrite', 'added-records': '2', 'added-position-deletes': '3' }, 5, 2],
  [{ operation: 'delete', 'deleted-records': '5' }, 5, 0],
  [{ operation: 'overwrite', 'added-records': '2' }, 5, undefined],
  [{ operation: 'replace', 'added-records': '3', 'deleted-records': '2' }, 5, undefined],
  [undefined, 0, undefined],
])('the summary %j after %i written rows gives %s added', (summary, written, added) => {
  expect(addedIfItTallies(summary, written)).toBe(added);
});

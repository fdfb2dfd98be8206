import fc from 'fast-check';
import { parse } from 'lossless-json';
import { expect, it, vi } from 'vitest';
import { guessedFields, mergeFields } from '../../../lib/sources/values/inference.js';
import {
  fieldName,
  guessOf,
  isObject,
  jsonText,
  parseJson,
  type Json,
} from '../../../lib/sources/values/json-values.js';
import { DECLINED, Transcriber } from '../../../lib/sources/values/json/transcriber.js';
import { typeName } from '../../../lib/sql/types.js';
import { isSampling, SEED } from '../../support/sampling.js';
import { damaged, fileOf, record, SCHEMA } from './documents.js';
import { read } from './read.js';

// Shrinking whole files takes minutes.
const runs = (count: number) => ({ seed: SEED, endOnFailure: true, numRuns: isSampling() ? count : count * 4 });
const layout = fc.constantFrom('lines', 'together', 'array');
const records = (each) => fc.array(each, { minLength: 1, maxLength: 25, size: 'max' });

async function bySlowPath(...args: Parameters<typeof read>) {
  const spy = vi.spyOn(Transcriber.prototype, 'transcribe').mockReturnValue(DECLINED);
  try {
    return await read(...args);
  } finally {
    spy.mockRestore();
  }
}

it.each([
  `schema => '${SCHEMA}'`,
  `schema => '${SCHEMA}', nullValue => 'n/a', dateFormat => 'yyyy-dd-MM', mode => 'PERMISSIVE'`,
  "nullValue => '-999', schemaHints => 'at TIMESTAMP, o.p.d DECIMAL(30,12)'",
  'inferColumnTypes => false',
  '',
])('both paths give the same columns, rows, rescued data and warnings, with options [%#]', async (options) => {
  const file = fc.tuple(records(fc.oneof({ weight: 9, arbitrary: record }, damaged(record))), layout);
  await fc.assert(
    fc.asyncProperty(file, fc.nat(30), async ([all, kind], seen) => {
      // Columns come from the first records, so later ones meet types that they do not fit.
      const args = [fileOf(all, kind), options, fileOf(all.slice(0, seen + 1), kind)] as const;
      expect(await read(...args)).toEqual(await bySlowPath(...args));
    }),
    runs(15),
  );
});

it.each(['{"k":1,"\\u006b":2}', '{"b":1,"2":2,"1":3}', '{"__proto__":1,"":2,"K":3,"k":null}', '{ "a" : 1 , "b":"2"}'])(
  'both paths read the map %s alike',
  async (map) => {
    const args = [`{"m":${map}}`, "schema => 'm MAP<STRING, INT>'"] as const;
    const fast = await read(...args);
    expect(fast.rows).toHaveLength(1);
    expect(fast).toEqual(await bySlowPath(...args));
  },
);

it('the fast path takes ordinary records whole, so the comparison above compares something', async () => {
  const line = `{"i":1,"n":-5,"d":0.25,"r":1.5,"Unit Price":9.99,"s":"é\\n","b":true,"day":"2024-01-31",
    "at":"2024-01-31T10:00:00.5Z","o":{"x":1,"In-Side":["a",null]},"l":[{"x":1,"s":"b"}],"tags":{"a b":["c"],"é":[]}}\n`;
  for (const options of ['', `schema => '${SCHEMA}'`]) {
    const spy = vi.spyOn(Transcriber.prototype, 'transcribe');
    await read(line.repeat(5), options);
    expect(spy.mock.results.map(({ value }) => value)).not.toContain(DECLINED);
    expect(new Set(spy.mock.contexts.slice(-5).map((each: Transcriber) => each.rest))).toEqual(new Set([undefined]));
    spy.mockRestore();
  }
});

it('inference gives what merging the guess of every value gives', async () => {
  // Words such as NaN in quotes have a rule of their own.
  const plain = record.filter((text) => !text.includes('"NaN"'));
  await fc.assert(
    fc.asyncProperty(fc.array(plain, { minLength: 1, maxLength: 6 }), async (all) => {
      const guesses = all.map((text) =>
        Object.entries(parseJson(text)).map(([key, value]) => ({ name: fieldName(key), guess: guessOf(value) })),
      );
      const expected = guessedFields(mergeFields(guesses), true).map(({ name, type }) => `${name} ${typeName(type)}`);
      expect((await read(fileOf(all, 'lines'))).columns).toBe(expected.join(', '));
    }),
    runs(15),
  );
});

it('the parser reads what a library reads, and nothing else but NaN and Infinity', () => {
  const comparable = (text: string) => !/NaN|Infinity|__proto__/.test(text);
  fc.assert(
    fc.property(fc.oneof(record, damaged(record).map(String)).filter(comparable), (text) => {
      let expected;
      try {
        JSON.parse(text);
        expected = jsonText(parse(text, undefined, { onDuplicateKey: ({ newValue }) => newValue }) as Json);
      } catch {
        expected = undefined;
      }
      const value = parseJson(text);
      expect(value === undefined ? undefined : jsonText(value)).toBe(expected);
    }),
    runs(200),
  );
});

it('any file gives rows or a named refusal, and every sound line keeps its row', async () => {
  const oneLine = record.map((text) => text.replaceAll('\n', ''));
  const line = fc.oneof(
    oneLine.map((text) => Buffer.from(text)),
    damaged(oneLine),
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  );
  await fc.assert(
    fc.asyncProperty(records(line), layout, async (all, kind) => {
      // Two marked records stand after each line, since a line that is cut off after a colon may take in the next.
      const marked = all.flatMap((each, index) => [each, `{"mark":${2 * index + 1}}`, `{"mark":${2 * index + 2}}`]);
      const { rows, refusal } = await read(
        fileOf(['{"mark":0}', ...marked], kind),
        "schema => 'mark INT', mode => 'PERMISSIVE'",
      );
      if (refusal)
        return void expect([kind, refusal]).toEqual([
          'array',
          expect.stringMatching(/^in\/a cannot be read: its JSON array/),
        ]);
      const marks = Array.from({ length: 2 * all.length + 1 }, (_, mark) => mark);
      const loaded = rows.filter(({ values }) => values !== '∅').map(({ values }) => Number(values));
      const rescued = rows.map(({ unparsed, extras }) => unparsed ?? extras ?? '').join();
      expect(marks.filter((mark) => loaded.includes(mark) === rescued.includes(`{"mark":${mark}}`))).toEqual([]);
      if (kind === 'lines') expect(loaded).toEqual(marks);
    }),
    runs(30),
  );
});

it('records in equal rows plus broken ones, when some are cut short', async () => {
  const item = fc.tuple(
    record.map((text) => text.replaceAll('\n', '')),
    fc.option(fc.nat(), { freq: 2 }),
  );
  await fc.assert(
    fc.asyncProperty(records(item), async (items) => {
      const all = items.map(([text, cut]) =>
        cut === null ? text : [...text].slice(0, 1 + (cut % ([...text].length - 1))).join(''),
      );
      const { rows } = await read(fileOf(all, 'lines'));
      expect(rows.map(({ unparsed }) => unparsed)).toEqual(
        all.map((text) => (isObject(parseJson(text)) ? null : text)),
      );
    }),
    runs(15),
  );
});

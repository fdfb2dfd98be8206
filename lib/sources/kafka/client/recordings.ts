import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import * as z from 'zod';
import { UserError } from '../../../common/errors.js';
import type { ObjectStore, StoredFile } from '../../../ports/object-store.js';
import type { OffsetRange } from '../../../state/format/sources.js';
import { KAFKA_ORIGINS } from '../../../state/keys.js';
import { isObject, jsonText, parseJson, type Json } from '../../values/json-values.js';
import { ofTopic, type Offsets } from '../definition/source.js';
import type { Holdings } from '../tasks.js';
import type { Message, MessageLog } from './message-log.js';

type Recorded = Omit<Message, 'offset'> & { partition: number };

const WHOLE_MESSAGES = /\.messages\.jsonl$/;
const ENDING = /(\.messages)?\.(jsonl?|ndjson|txt)$/;

/** Text is taken as it is, and any other JSON as its text. */
const bytes = z
  .custom<Json>()
  .optional()
  .transform((json = null) => (json === null ? null : Buffer.from(typeof json === 'string' ? json : jsonText(json))));
const base64 = z
  .base64()
  .transform((text) => Buffer.from(text, 'base64'))
  .optional();
const whole = z
  .custom<Json>()
  .transform(jsonText)
  .pipe(z.string().regex(/^\d{1,15}$/, 'must be a whole number'))
  .transform(Number);
const MESSAGE = z.strictObject({
  key: bytes,
  keyBase64: base64,
  value: bytes,
  valueBase64: base64,
  partition: whole.pipe(z.int32()).default(0),
  timestamp: z.union([z.iso.datetime({ offset: true }).transform(Date.parse), whole]).optional(),
  headers: z.array(z.strictObject({ key: z.string(), value: bytes })).default([]),
});

/** Replays a folder in which each topic is a file or a subfolder. A message's offset is its place in its partition. */
export class Recordings implements MessageLog {
  constructor(
    private readonly store: ObjectStore,
    private readonly folder: string,
  ) {}

  async holdings(wanted: (topic: string) => boolean): Promise<Holdings> {
    const ranges: OffsetRange[] = [];
    const origins = new Map<string, string>();
    for (const [topic, files] of await this.filesByTopic()) {
      if (!wanted(topic)) continue;
      const counts = new Map([[0, 0]]);
      const lineage: { name: string; messages?: number }[] = [];
      for (const file of files) {
        let count = 0;
        for await (const { partition } of this.messagesIn(file)) {
          counts.set(partition, (counts.get(partition) ?? 0) + 1);
          count++;
        }
        // Only the last file may grow, or later messages would get other offsets.
        lineage.push({ name: posix.basename(file.path), messages: file === files.at(-1) ? undefined : count });
      }
      origins.set(topic, KAFKA_ORIGINS.recordings(lineage));
      for (const [partition, to] of [...counts].sort(([a], [b]) => a - b))
        ranges.push({ topic, partition, from: 0, to });
    }
    return { ranges, origins: Object.fromEntries(origins) };
  }

  async *read(range: OffsetRange, onLoss: (lost: OffsetRange) => void): AsyncIterable<Message[]> {
    let offset = 0;
    for (const file of (await this.filesByTopic()).get(range.topic) ?? []) {
      for await (const { partition, ...message } of this.messagesIn(file)) {
        if (partition !== range.partition) continue;
        if (offset >= range.from) yield [{ ...message, offset }];
        if (++offset === range.to) return;
      }
    }
    onLoss({ ...range, from: Math.max(offset, range.from) });
  }

  async close(): Promise<void> {}

  /** Hashes each topic's messages before `ends`. Their times are left out, as those may come from the file. */
  async digests(ends: Offsets): Promise<Record<string, string>> {
    const digests = new Map<string, string>();
    for (const [topic, files] of await this.filesByTopic()) {
      if (!ofTopic(ends, topic)) continue;
      const left = { ...ofTopic(ends, topic) };
      const hash = createHash('sha256');
      for (const file of files) {
        for await (const { partition, key, value, headers } of this.messagesIn(file)) {
          if (!left[partition]) continue;
          left[partition]--;
          hash.update(JSON.stringify([partition, key?.toString('base64'), value?.toString('base64'), headers]));
        }
      }
      digests.set(topic, hash.digest('base64'));
    }
    return Object.fromEntries(digests);
  }

  private async filesByTopic(): Promise<Map<string, StoredFile[]>> {
    const topics = new Map<string, StoredFile[]>();
    for (const file of (await this.store.list(this.folder)).sort((a, b) => (a.path < b.path ? -1 : 1))) {
      const names = posix.relative(this.folder, file.path).split('/');
      if (names.some((name) => name.startsWith('.'))) continue;
      const topic = names.length > 1 ? names[0]! : names[0]!.replace(ENDING, '');
      topics.set(topic, [...(topics.get(topic) ?? []), file]);
    }
    return topics;
  }

  private async *messagesIn({ path, modifiedAt }: StoredFile): AsyncIterable<Recorded> {
    const plain = { key: null, partition: 0, timestamp: Date.parse(modifiedAt), timestampType: 0, headers: [] };
    let number = 0;
    for await (const line of linesOf(await this.store.read(path))) {
      number++;
      if (line.length === 0) continue;
      yield WHOLE_MESSAGES.test(path) ? wholeMessage(line, plain, `${path}:${number}`) : { ...plain, value: line };
    }
  }
}

function wholeMessage(line: Buffer, plain: Omit<Recorded, 'value'>, place: string): Recorded {
  const json = parseJson(line.toString());
  if (!isObject(json)) throw new UserError(`${place} is not a JSON object; write one message on each line`);
  const { data, error } = MESSAGE.safeParse(json);
  if (error) {
    const { path, message } = error.issues[0]!;
    throw new UserError(
      `${[place, ...path].join(': ')}: ${message}; a recorded message has ${Object.keys(MESSAGE.shape).join(', ')}`,
    );
  }
  const { key, keyBase64, value, valueBase64, timestamp = plain.timestamp, ...rest } = data;
  return { ...plain, ...rest, key: keyBase64 ?? key, value: valueBase64 ?? value, timestamp };
}

/** Yields lines as bytes, since a value need not be UTF-8. A byte-order mark and line ends are left out. */
async function* linesOf(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  const asBytes = (line: string): Buffer => Buffer.from(line.replace(/\r$/, ''), 'latin1');
  let unfinished: string | undefined;
  for await (const chunk of chunks) {
    const text = chunk.toString('latin1');
    const lines = (unfinished === undefined ? text.replace(/^\xef\xbb\xbf/, '') : unfinished + text).split('\n');
    unfinished = lines.pop();
    yield* lines.map(asBytes);
  }
  if (unfinished) yield asBytes(unfinished);
}

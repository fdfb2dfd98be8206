import { Unreadable } from '../../../values/unreadable.js';
import { cutShort, type ByteReader, type Bytes } from './byte-reader.js';

/** This many bytes are enough to tell any compression. */
export const MARK_BYTES = 16;

export interface Compression {
  /** Tells whether data that starts with these bytes is compressed this way. */
  opens(head: Buffer): boolean;
  /** Holds only a bounded piece at a time, however much the input unpacks to. `warn` is told what was passed over. */
  unpack(input: ByteReader, warn: (message: string) => void): Bytes;
}

/** A member is compressed data that is complete by itself. A file may hold several, end to end. */
export interface MemberFormat extends Pick<Compression, 'opens'> {
  name: string;
  /** A member of data starts with these bytes. */
  mark: Buffer;
  /** Unpacks one member, and leaves the input just after it. */
  member(input: ByteReader): Bytes;
}

/** Tapes and disks pad with zeros, and Firehose can put a line break after each record. */
const PADDING = new Set(Buffer.from('\0\n\r\t '));

export function damaged(name: string): Unreadable {
  return new Unreadable(`its ${name} data is damaged`);
}

export function startsWith(head: Buffer, mark: Buffer): boolean {
  return mark.equals(head.subarray(0, mark.length));
}

/** Reads every member of a file, whatever lies between them. */
export function ofMembers(format: MemberFormat): Compression {
  return {
    opens: (head) => format.opens(head),
    async *unpack(input, warn) {
      let stray = 0;
      while (!(await input.isAtEnd())) {
        yield* format.member(input);
        stray += await skipToMember(input, format);
      }
      if (stray > 0) {
        warn(
          `${stray} ${stray === 1 ? 'byte' : 'bytes'} after or between its ${format.name} data could not be unpacked, and ${stray === 1 ? 'was' : 'were'} not loaded; if records are missing, land them as a new file`,
        );
      }
    },
  };
}

/** Returns how many of the bytes that it skips are no padding. */
async function skipToMember(input: ByteReader, format: MemberFormat): Promise<number> {
  for (let stray = 0; ;) {
    const head = await input.peek(MARK_BYTES);
    if (head.length === 0 || format.opens(head)) return stray;
    if (stray === 0 && head.length < MARK_BYTES && startsWith(head, format.mark.subarray(0, head.length)))
      throw cutShort();
    let length = 0;
    if (PADDING.has(head[0]!)) while (PADDING.has(head[length]!)) length++;
    else {
      do length++;
      while (length < head.length && head[length] !== format.mark[0]);
      for (const byte of head.subarray(0, length)) if (!PADDING.has(byte)) stray++;
    }
    await input.take(length);
  }
}

import type { JsonObject } from '../json-values.js';
import { viewOf, type ByteWriter } from './byte-writer.js';
import { Members, type ShapedField, type Slot, type Spelling } from './members.js';
import { JsonParser, setMember } from './parser.js';
import { copyBoolean, copyNumber, copyString, copyTime, NOT_PLAIN } from './plain-scalars.js';
import { Kind, type Shape } from './shapes.js';
import {
  afterSpace,
  BACKSLASH,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  startsWith,
} from './tokens.js';

export const DECLINED = NOT_PLAIN;

/** A value may grow by its quotes and a comma, and text is written in whole words. */
const SLACK = 16;
/** JavaScript puts such keys first, and so does the slow path. */
const INDEX = /^\d+$/;

/**
 * This is the fast path for JSON. It copies a record's plain members from bytes to bytes, under their fields' keys, and
 * makes no object or string for them. Only the other members are parsed, for the slow path to fit.
 */
export class Transcriber {
  /** The last record had these members that are not plain. */
  rest: JsonObject | undefined = undefined;
  private readonly members: Members;
  private readonly nullValue: Buffer | undefined;
  private bytes: Buffer = Buffer.alloc(0);
  private view = viewOf(this.bytes);
  private objects = 0;

  constructor(
    fields: ShapedField[],
    nameOf: (key: string) => string,
    private readonly out: ByteWriter,
    nullValue?: string,
    private readonly parser = new JsonParser(),
  ) {
    this.members = new Members(fields, nameOf);
    this.nullValue = nullValue === undefined ? undefined : Buffer.from(nullValue);
  }

  /**
   * Writes an opening brace and the plain members of the object at `at`, each with a comma after it, and returns where
   * the object ends. Writes nothing and returns DECLINED if the object is broken or cut off, or names a field twice.
   * The bytes must be valid UTF-8.
   */
  transcribe(bytes: Buffer, at: number): number {
    if (bytes !== this.bytes) [this.bytes, this.view] = [bytes, viewOf(bytes)];
    this.rest = undefined;
    const written = this.out.length;
    const end = at < bytes.length && bytes[at] === OPEN_OBJECT ? this.object(at, this.members) : DECLINED;
    if (end === DECLINED) this.out.length = written;
    return end;
  }

  private object(start: number, members: Members): number {
    const { bytes, view, out } = this;
    const object = ++this.objects;
    out.byte(OPEN_OBJECT);
    let at = afterSpace(bytes, start + 1);
    if (at < bytes.length && bytes[at] === CLOSE_OBJECT) return at + 1;
    for (let spelling: Spelling | undefined = members.start; ; at = afterSpace(bytes, at + 1)) {
      spelling = members.after(spelling, bytes, view, at);
      if (spelling === undefined) return NOT_PLAIN;
      at = afterSpace(bytes, at + spelling.length);

      let end = NOT_PLAIN;
      const { slot } = spelling;
      if (slot !== undefined) {
        if (slot.filledIn === object) return NOT_PLAIN;
        slot.filledIn = object;
        end = this.member(at, slot);
      }
      if (end === NOT_PLAIN && members === this.members) end = this.setAside(at, spelling.key);
      if (end === NOT_PLAIN) return NOT_PLAIN;
      at = afterSpace(bytes, end);
      if (at >= bytes.length) return NOT_PLAIN;
      if (bytes[at] !== COMMA) return bytes[at] === CLOSE_OBJECT ? at + 1 : NOT_PLAIN;
    }
  }

  private member(at: number, { label, shape }: Slot): number {
    const { out } = this;
    const written = out.length;
    label.writeTo(out);
    out.reserve(this.bytes.length - at + SLACK);
    const end = this.value(at, shape);
    if (end === NOT_PLAIN) out.length = written;
    else out.byte(COMMA);
    return end;
  }

  private setAside(at: number, key: string): number {
    const { parser } = this;
    const value = parser.parse(this.bytes, at, 1);
    const repeats = parser.repeatedKeys.splice(0).length > 0 || (this.rest && Object.hasOwn(this.rest, key));
    if (value === undefined || repeats) return NOT_PLAIN;
    setMember((this.rest ??= {}), key, value);
    return parser.at;
  }

  private array(start: number, element: Shape): number {
    const { bytes, out } = this;
    out.byte(OPEN_ARRAY);
    let at = afterSpace(bytes, start + 1);
    if (at < bytes.length && bytes[at] === CLOSE_ARRAY) return at + 1;
    for (; ; at = afterSpace(bytes, at + 1)) {
      out.reserve(bytes.length - at + SLACK);
      const end = this.value(at, element);
      if (end === NOT_PLAIN) return NOT_PLAIN;
      out.byte(COMMA);
      at = afterSpace(bytes, end);
      if (at >= bytes.length) return NOT_PLAIN;
      if (bytes[at] !== COMMA) return bytes[at] === CLOSE_ARRAY ? at + 1 : NOT_PLAIN;
    }
  }

  private map(start: number, value: Shape): number {
    const { bytes, out } = this;
    const keys = new Set<string>();
    out.byte(OPEN_OBJECT);
    let at = afterSpace(bytes, start + 1);
    if (at < bytes.length && bytes[at] === CLOSE_OBJECT) return at + 1;
    for (; ; at = afterSpace(bytes, at + 1)) {
      out.reserve(bytes.length - at + SLACK);
      const keyEnd = at < bytes.length && bytes[at] === QUOTE ? copyString(bytes, this.view, at, out) : NOT_PLAIN;
      const key = keyEnd === NOT_PLAIN ? undefined : this.parser.string(bytes, at);
      if (key === undefined || INDEX.test(key) || keys.has(key)) return NOT_PLAIN;
      keys.add(key);
      at = afterSpace(bytes, keyEnd);
      if (at >= bytes.length || bytes[at] !== COLON) return NOT_PLAIN;
      out.byte(COLON);
      const end = this.value(afterSpace(bytes, at + 1), value);
      if (end === NOT_PLAIN) return NOT_PLAIN;
      out.byte(COMMA);
      at = afterSpace(bytes, end);
      if (at >= bytes.length) return NOT_PLAIN;
      if (bytes[at] !== COMMA) return bytes[at] === CLOSE_OBJECT ? at + 1 : NOT_PLAIN;
    }
  }

  private value(at: number, shape: Shape): number {
    const { bytes, out } = this;
    if (at >= bytes.length) return NOT_PLAIN;
    let end: number;
    switch (bytes[at]) {
      case QUOTE:
        if (shape.kind === Kind.text) end = copyString(bytes, this.view, at, out);
        else
          end = shape.kind === Kind.date || shape.kind === Kind.timestamp ? copyTime(bytes, at, shape, out) : NOT_PLAIN;
        break;
      case OPEN_OBJECT:
        if (shape.members !== undefined) end = this.object(at, shape.members);
        else end = shape.mapValue === undefined ? NOT_PLAIN : this.map(at, shape.mapValue);
        out.close(CLOSE_OBJECT);
        return end;
      case OPEN_ARRAY:
        end = shape.element === undefined ? NOT_PLAIN : this.array(at, shape.element);
        out.close(CLOSE_ARRAY);
        return end;
      case 0x6e:
        out.ascii('null');
        return startsWith(bytes, at, 'null') ? at + 4 : NOT_PLAIN;
      case 0x74:
      case 0x66:
        end = copyBoolean(bytes, at, shape, out);
        break;
      default:
        end = copyNumber(bytes, at, shape, out);
    }
    return this.nullValue !== undefined && end !== NOT_PLAIN && this.mayMeanNull(at, end) ? NOT_PLAIN : end;
  }

  private mayMeanNull(start: number, end: number): boolean {
    const [{ bytes }, nullValue] = [this, this.nullValue!];
    const quote = bytes[start] === QUOTE ? 1 : 0;
    // An escape can spell any character.
    for (let at = start + quote; at < end - quote; at++) {
      const place = at - start - quote;
      if (place >= nullValue.length || bytes[at] !== nullValue[place]) return bytes[at] === BACKSLASH;
      if (bytes[at] === BACKSLASH) return true;
    }
    return end - start - 2 * quote === nullValue.length;
  }
}

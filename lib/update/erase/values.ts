import { createHash } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { UsageError } from '../../common/errors.js';
import type { ObjectStore } from '../../ports/object-store.js';
import { isInteger } from '../../sql/coercion.js';
import { typeName, type SqlType } from '../../sql/types.js';
import type { ErasedColumn } from '../../state/format/erasure.js';

// No message in this file may quote a value, since a message becomes an event.

/** Text of this length is taken to mean the same wherever it stands. A shorter one, such as 42, may be anything. */
export const DISTINCTIVE_LENGTH = 8;
/** So many hashes fit in one statement. */
export const HASHES_AT_ONCE = 3000;

/** Returns undefined if the work object is gone. */
export async function readValues(work: ObjectStore, path: string): Promise<string[] | undefined> {
  if (!(await work.stat(path))) return undefined;
  const json = await text(await work.read(path));
  try {
    const values: unknown = JSON.parse(json);
    if (Array.isArray(values) && values.every((value) => typeof value === 'string')) return values;
  } catch {
    // The parser's message would quote the text.
  }
  throw new UsageError(`${work.locate(path)} must hold the values to erase as a JSON list of strings`);
}

/** Returns the values as the engines spell them in a column of this type, and as JSON may, each once. */
export function spelledAs({ path, type }: Omit<ErasedColumn, 'salt'>, values: string[]): string[] {
  if (!isInteger(type) && !['varchar', 'varbinary', 'decimal', 'date'].includes(type.kind)) {
    throw new UsageError(
      `rows are erased by text, a whole number, a decimal or a date, but ${path} is ${typeName(type)}${type.kind === 'row' ? `; name a field, as in ${path}.${type.fields[0]!.name}` : ''}`,
    );
  }
  if (values.length === 0) throw new UsageError('give the values to erase');
  const spelled = values.map((value, index) => {
    const own = value === '' ? undefined : spelling(value, type);
    if (own !== undefined) return own;
    throw new UsageError(
      `value ${index + 1} is ${value === '' ? 'empty' : `no ${isInteger(type) ? 'whole number' : typeName(type)}, which ${path} needs`}; nothing was erased`,
    );
  });
  return [...new Set(spelled.flatMap((value) => [value, ...escapedForms(value)]))];
}

/** Many writers of JSON escape all that is not ASCII. A corrupt record keeps that, and rescued text escapes it once more. */
function escapedForms(value: string): string[] {
  const escaped = (prefix: string, isUpper: boolean): string =>
    value.replace(/[\u0080-\uffff]/g, (unit) => {
      const digits = unit.charCodeAt(0).toString(16).padStart(4, '0');
      return `${prefix}u${isUpper ? digits.toUpperCase() : digits}`;
    });
  return ['\\', '\\\\'].flatMap((prefix) => [escaped(prefix, false), escaped(prefix, true)]);
}

function spelling(value: string, type: SqlType): string | undefined {
  if (type.kind === 'varchar' || type.kind === 'varbinary') return value;
  if (type.kind === 'date')
    return new Date(`${value.trim()}T00:00Z`).toJSON()?.startsWith(`${value.trim()}T`) ? value.trim() : undefined;
  const [, sign, whole, fraction = ''] = /^([+-]?)(\d+)(?:\.(\d*?)0*)?$/.exec(value.trim()) ?? [];
  const scale = type.kind === 'decimal' ? type.scale : 0;
  if (whole === undefined || fraction.length > scale) return undefined;
  const digits = `${BigInt(whole)}${scale > 0 ? `.${fraction.padEnd(scale, '0')}` : ''}`;
  return sign === '-' && /[1-9]/.test(digits) ? `-${digits}` : digits;
}

export function hashesOf({ salt }: ErasedColumn, spelled: string[]): string[] {
  return spelled.map((value) => createHash('sha256').update(`${salt}${value}`).digest('hex').toUpperCase());
}

/** Finds values in messages, which may quote them plainly, as SQL, or as JSON within JSON. */
export class Quotations {
  private readonly distinctive?: RegExp;
  private readonly short?: RegExp;

  constructor(values: string[]) {
    const inJson = (value: string): string => JSON.stringify(value).slice(1, -1);
    const pattern = (some: string[]): string =>
      [...new Set(some.flatMap((value) => [value, value.replaceAll("'", "''"), inJson(value), inJson(inJson(value))]))]
        .map((form) => form.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'))
        .join('|');
    const long = values.filter(({ length }) => length >= DISTINCTIVE_LENGTH);
    const short = values.filter(({ length }) => length < DISTINCTIVE_LENGTH);
    if (long.length > 0) this.distinctive = new RegExp(pattern(long), 'g');
    if (short.length > 0) this.short = new RegExp(`(?<![A-Za-z\\d])(?:${pattern(short)})(?![A-Za-z\\d])`);
  }

  /** A short value counts only in a message about a table that the erasure reaches. */
  areIn(message: string, isAboutReached: boolean): boolean {
    return this.masked(message) !== message || (isAboutReached && this.short?.test(message) === true);
  }

  masked(message: string): string {
    return this.distinctive ? message.replace(this.distinctive, '[erased]') : message;
  }
}

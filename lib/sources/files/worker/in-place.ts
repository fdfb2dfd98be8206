import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync, symlinkSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { needsNoDecoding, wholeCharacters } from './decoding.js';

let buffer: Buffer | undefined;

/** Links to a local file that is already plain UTF-8, which spares a copy. Returns false for any other file. */
export function linkIfPlain(address: string, link: string): boolean {
  try {
    if (!isAbsolute(address) || !isPlainUtf8(address)) return false;
    symlinkSync(address, link);
    return true;
  } catch {
    // Windows may forbid links. A fault of the file itself is met again, and reported, by the copy.
    return false;
  }
}

function isPlainUtf8(path: string): boolean {
  buffer ??= Buffer.allocUnsafe(1 << 18);
  const file = openSync(path, 'r');
  try {
    for (let position = 0; ;) {
      const chunk = buffer.subarray(0, readSync(file, buffer, 0, buffer.length, position));
      if (position === 0 && !needsNoDecoding(chunk)) return false;
      if (chunk.length === 0) return true;
      const whole = wholeCharacters(chunk) || chunk.length;
      if (!isUtf8(chunk.subarray(0, whole))) return false;
      position += whole;
    }
  } finally {
    closeSync(file);
  }
}

import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync, symlinkSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { needsNoDecoding, wholeCharacters } from './decoding.js';

let buffer: Buffer | undefined;

/** Links to a file of this machine that is plain UTF-8 already, which spares a copy. False for any other. */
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

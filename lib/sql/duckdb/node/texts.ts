import { createHash, createHmac } from 'node:crypto';
import { SqlError } from '../../../common/errors.js';
import type { NodeFunction } from './functions.js';

/** Holds the code of each letter from A to Z. */
const SOUNDEX_CODES = '01230120022455012623010202';

function soundex(text: string): string {
  const letters = [...(text.match(/\p{L}/gu) ?? []).join('').toUpperCase()];
  let [result, previous] = ['', ''];
  for (const letter of letters) {
    if (result.length === 4) break;
    const code = SOUNDEX_CODES[letter.charCodeAt(0) - 'A'.charCodeAt(0)];
    if (code === undefined) throw new SqlError(`The character is not mapped: ${letter}`, 0);
    if (result && 'HW'.includes(letter)) continue;
    if (!result) result = letter;
    else if (code !== '0' && code !== previous) result += code;
    previous = code;
  }
  return result && result.padEnd(4, '0');
}

/** Bytes come and go as hexadecimal. */
export const textFunctions = {
  sha512: (bytes) => createHash('sha512').update(bytes, 'hex').digest('hex'),
  hmacSha512: (bytes, key) => createHmac('sha512', Buffer.from(key, 'hex')).update(bytes, 'hex').digest('hex'),
  normalize: (text, form) => text.normalize(form),
  soundex,
} satisfies Record<string, NodeFunction>;

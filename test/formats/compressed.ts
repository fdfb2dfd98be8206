import { brotliCompressSync, constants } from 'node:zlib';

/** Uses Brotli, because a fixture repeats itself at distances that gzip's window cannot span. */
export function compressed(bytes: Buffer) {
  const params = { [constants.BROTLI_PARAM_LGWIN]: 24, [constants.BROTLI_PARAM_QUALITY]: 9 };
  return brotliCompressSync(bytes, { params });
}

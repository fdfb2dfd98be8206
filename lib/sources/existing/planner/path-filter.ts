import { literal } from '../../../sql/quote.js';

/** A statement may have 256 KB, and can hold a batch's query more than once. */
const MOST_PATH_BYTES = 40_000;

/** Returns how many of the paths, from the first on, one batch can name. */
export function fittingCount(paths: string[], spellings = 1): number {
  let bytes = 0;
  const over = paths.findIndex((path) => (bytes += spellings * (Buffer.byteLength(path) + 4)) > MOST_PATH_BYTES);
  return over < 0 ? paths.length : over;
}

/** `$path` may keep the scheme that the catalog gives a folder, so an `s3:` path is named with `otherSchemes` too. */
export function pathFilter(paths: string[], otherSchemes: string[] = []): string {
  const respelt = otherSchemes.flatMap((scheme) => paths.map((path) => path.replace(/^s3:/, `${scheme}:`)));
  return `"$path" IN (${literal([...paths, ...respelt])})`;
}

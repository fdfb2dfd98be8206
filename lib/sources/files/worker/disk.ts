import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { UserError } from '../../../common/errors.js';
import type { Bytes } from './unpacking/byte-reader.js';
import { Unreadable } from '../../values/unreadable.js';

/** The files of a task may together pass the limit for one by this much, so that a file over it is still found out. */
const SHARED_ALLOWANCE = 1.1;

/** A disk takes the copies that one stored file gives. */
export interface Disk {
  /** Returns an unused path. */
  newPath(): string;
  /** Writes a new file, and returns its path. */
  write(bytes: Bytes): Promise<string>;
  remove(path: string): Promise<void>;
  /** Removes all that has been written. */
  clear(): Promise<void>;
}

/** Returns a maker of disks in a task's folder. Tasks are sized by packed bytes, so only here do the unpacked ones show. */
export function disksIn(folder: string, mostBytes = Infinity): () => Disk {
  const limit = `${mostBytes / 1024 ** 3} GB`;
  let [paths, allBytes] = [0, 0];
  return () => {
    const sizes = new Map<string, number>();
    let ownBytes = 0;
    const count = (path: string, bytes: number): void => {
      sizes.set(path, (sizes.get(path) ?? 0) + bytes);
      [ownBytes, allBytes] = [ownBytes + bytes, allBytes + bytes];
    };
    async function* counted(bytes: Bytes, path: string): Bytes {
      for await (const chunk of bytes) {
        count(path, chunk.length);
        if (ownBytes > mostBytes)
          throw new Unreadable(`it unpacks to more than the ${limit} that one Lambda takes; write it as several files`);
        if (allBytes > mostBytes * SHARED_ALLOWANCE) {
          throw new UserError(
            `it and the files beside it unpack to more than the ${limit} that one Lambda takes; give a lower maxBytesPerTrigger`,
          );
        }
        yield chunk;
      }
    }
    const disk: Disk = {
      newPath: () => join(folder, String(paths++)),
      async write(bytes) {
        const path = disk.newPath();
        await pipeline(counted(bytes, path), createWriteStream(path));
        return path;
      },
      async remove(path) {
        await rm(path, { force: true });
        count(path, -(sizes.get(path) ?? 0));
      },
      async clear() {
        for (const path of sizes.keys()) await disk.remove(path);
      },
    };
    return disk;
  };
}

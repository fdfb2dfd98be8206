import {
  DeleteObjectsCommand,
  GetObjectCommand,
  HeadObjectCommand,
  paginateListObjectsV2,
  PutObjectCommand,
  S3Client,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { createReadStream } from 'node:fs';
import type { Readable } from 'node:stream';
import { json } from 'node:stream/consumers';
import { chunked } from '../../common/chunked.js';
import type { ByteRange, ObjectStore, StoredFile } from '../../ports/object-store.js';
import { S3_SETTINGS, isNamed, rethrowRefusal } from '../clients.js';
import { meter } from '../telemetry/meter.js';

const DELETES_PER_CALL = 1000;

let shared: S3Client | undefined;

/** The process shares one client, so that its connections are reused. */
function meteredClient(): S3Client {
  if (shared) return shared;
  shared = new S3Client(S3_SETTINGS);
  shared.middlewareStack.add((next) => (request) => {
    meter({ s3_requests: 1 });
    return next(request);
  });
  return shared;
}

/** A relative path starts at the home, which is a bucket or `bucket/folder`; an `s3://` address can name any other. */
export class S3Store implements ObjectStore {
  private readonly client = meteredClient();

  private readonly bucket: string;
  private readonly prefix: string;

  constructor(home: string) {
    const [bucket, ...folders] = home.split('/');
    this.bucket = bucket!;
    this.prefix = folders.map((folder) => `${folder}/`).join('');
  }

  /** S3 lists in the order of the keys, so `isPast` can end a listing early. */
  async list(path: string, isPast?: (path: string) => boolean): Promise<StoredFile[]> {
    const { Bucket, Key } = this.address(path);
    const pathOf = (key: string): string =>
      path.startsWith('s3://') ? `s3://${Bucket}/${key}` : key.slice(this.prefix.length);
    const files: StoredFile[] = [];
    try {
      for await (const page of paginateListObjectsV2({ client: this.client }, { Bucket, Prefix: Key })) {
        for (const { Key: key = '', Size: size = 0, LastModified, ETag: tag } of page.Contents ?? []) {
          const inside = Key === '' || Key === this.prefix || key === Key || key.startsWith(`${Key}/`);
          if (inside && isPast?.(pathOf(key))) return files;
          if (inside && !key.endsWith('/'))
            files.push({ path: pathOf(key), size, modifiedAt: LastModified!.toISOString(), tag });
        }
      }
    } catch (error) {
      rethrowRefusal(`list ${this.locate(path)}`, error);
    }
    return files;
  }

  async stat(path: string): Promise<StoredFile | undefined> {
    try {
      const head = await this.client.send(new HeadObjectCommand(this.address(path)));
      return { path, size: head.ContentLength ?? 0, modifiedAt: head.LastModified!.toISOString(), tag: head.ETag };
    } catch (error) {
      if (isNamed(error, 'NotFound')) return undefined;
      throw error;
    }
  }

  async read(path: string, range?: ByteRange): Promise<Readable> {
    const Range = range && `bytes=${range.start}-${range.end - 1}`;
    return (await this.client.send(new GetObjectCommand({ ...this.address(path), Range }))).Body as Readable;
  }

  async readJson<Value>(path: string): Promise<Value | undefined> {
    try {
      return (await json(await this.read(path))) as Value;
    } catch (error) {
      if (isNamed(error, 'NoSuchKey')) return undefined;
      throw error;
    }
  }

  async write(path: string, Body: string | Uint8Array): Promise<void> {
    await this.client.send(new PutObjectCommand({ ...this.address(path), Body }));
  }

  async moveIn(localFile: string, path: string): Promise<void> {
    await new Upload({
      client: this.client,
      params: { ...this.address(path), Body: createReadStream(localFile) },
    }).done();
  }

  /** Removes what is under a folder, except for the folders in `keep`, which are given as addresses. */
  async removeFolder(path: string, keep: string[] = []): Promise<void> {
    const files = (await this.list(path)).filter(
      (file) => !keep.some((folder) => this.locate(file.path).startsWith(`${folder}/`)),
    );
    await this.removeFiles(files.map((file) => file.path));
  }

  /** The files must all lie in one bucket. */
  async removeFiles(paths: string[]): Promise<void> {
    for (const some of chunked(paths, DELETES_PER_CALL)) {
      const Objects = some.map((path) => ({ Key: this.address(path).Key }));
      const { Errors = [] } = await this.client.send(
        new DeleteObjectsCommand({ Bucket: this.address(some[0]!).Bucket, Delete: { Objects, Quiet: true } }),
      );
      if (Errors[0]) throw new Error(`cannot delete ${Errors[0].Key}: ${Errors[0].Message}`);
    }
  }

  locate(path: string): string {
    const { Bucket, Key } = this.address(path);
    return `s3://${Bucket}/${Key}`;
  }

  private address(path: string): { Bucket: string; Key: string } {
    const [, Bucket, Key = ''] = /^(?:s3:\/\/([^/]+)\/?)?([^]*)$/.exec(path === '.' ? '' : path)!;
    return Bucket === undefined ? { Bucket: this.bucket, Key: this.prefix + Key } : { Bucket, Key };
  }
}

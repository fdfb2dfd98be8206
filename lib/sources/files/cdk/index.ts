import { Bucket } from 'aws-cdk-lib/aws-s3';
import { lambdaFindings } from '../../../cdk/acknowledgements.js';
import { grantFiles } from '../../../cdk/grants.js';
import { workerFunction } from '../../../cdk/handler-function.js';
import { TASK_PREFIXES } from '../../../state/keys.js';
import type { SourceBinding } from '../../interface/cdk.js';
import type { FileRead } from '../definition/source.js';

export const fileBinding: SourceBinding<FileRead> = {
  check(reads, problems) {
    for (const { source, location } of reads) {
      if (/^(?!s3:\/\/)(\/|\.\.(\/|$)|\w+:)/.test(source.path))
        problems.error(
          location,
          `AWS cannot read ${source.path}; use a path inside the landing bucket, or an s3:// address`,
        );
    }
  },

  bind(reads, { scope, storage, deployment, advance, settings }) {
    const ingest = workerFunction(scope, 'Ingest', storage, { handler: 'ingest', deployment, settings });
    const outside = outsideSources(reads);
    const imported = outside.map(({ bucket, prefix }, index) => ({
      bucket: Bucket.fromBucketName(scope, `Source${index}`, bucket),
      prefix,
    }));
    const places = [{ bucket: storage.buckets.landing, prefix: '' }, ...imported];
    for (const { bucket, prefix } of places) {
      grantFiles(advance, 'list', bucket);
      grantFiles(ingest, 'read', bucket, prefix);
    }
    return {
      worker: { name: 'Ingest one share', lambda: ingest, idPrefix: TASK_PREFIXES.files },
      fileReaders: [ingest],
      grantRead: (grantee) => places.forEach(({ bucket, prefix }) => grantFiles(grantee, 'read', bucket, prefix)),
      watchedBuckets: [...new Set(outside.map(({ bucket }) => bucket))],
    };
  },

  findings: lambdaFindings('Ingest'),
};

/** Returns the bucket of each `s3://` source, and the part of its path before any glob. */
function outsideSources(reads: FileRead[]): { bucket: string; prefix: string }[] {
  return [...new Set(reads.map(({ source }) => source.path))].flatMap((path) => {
    const [, bucket, prefix = ''] = /^s3:\/\/([^/]+)\/?([^*?[{]*)/.exec(path) ?? [];
    return bucket === undefined ? [] : [{ bucket, prefix }];
  });
}

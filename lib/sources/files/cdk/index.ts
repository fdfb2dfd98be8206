import type { IGrantable } from 'aws-cdk-lib/aws-iam';
import { Bucket, type IBucket } from 'aws-cdk-lib/aws-s3';
import type { Construct } from 'constructs';
import { grantFiles } from '../../../cdk/grants.js';
import { fileSources, type Graph } from '../../../pipeline/graph.js';

/** The bucket of each `s3://` source, and the part of its path before any glob. */
function outsideSources(graph: Graph): { bucket: string; prefix: string }[] {
  return [...new Set(fileSources(graph).map(({ source }) => source.path))].flatMap((path) => {
    const [, bucket, prefix = ''] = /^s3:\/\/([^/]+)\/?([^*?[{]*)/.exec(path) ?? [];
    return bucket === undefined ? [] : [{ bucket, prefix }];
  });
}

export function outsideBuckets(graph: Graph): string[] {
  return [...new Set(outsideSources(graph).map(({ bucket }) => bucket))];
}

export function grantSources(
  scope: Construct,
  graph: Graph,
  landing: IBucket,
  { lister, reader }: Record<'lister' | 'reader', IGrantable>,
): void {
  const outside = outsideSources(graph).map(({ bucket, prefix }, index) => ({
    bucket: Bucket.fromBucketName(scope, `Source${index}`, bucket),
    prefix,
  }));
  for (const { bucket, prefix } of [{ bucket: landing, prefix: '' }, ...outside]) {
    grantFiles(lister, 'list', bucket);
    grantFiles(reader, 'read', bucket, prefix);
  }
}

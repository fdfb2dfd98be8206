import { Annotations, Stack } from 'aws-cdk-lib';
import type { IGrantable } from 'aws-cdk-lib/aws-iam';
import type { Construct } from 'constructs';
import { GLUE_READS } from '../../../cdk/catalog.js';
import { grant } from '../../../cdk/grants.js';
import type { PlacedRead } from '../../../pipeline/graph.js';
import { DefinitionError, type Problem } from '../../../pipeline/problems.js';
import type { SourceBinding } from '../../interface/cdk.js';
import { glueName, type ExistingRead } from '../definition/source.js';

export const existingBinding: SourceBinding<ExistingRead> = {
  bind(reads, { scope, props, advance }) {
    grantExistingTables(scope, reads, props.existingTables ?? {}, advance);
    return {};
  },
  findings: [],
};

/** Lets `reader` read the existing tables that the graph names. Only Glue knows where their files are, so `locations` must say. */
function grantExistingTables(
  scope: Construct,
  reads: PlacedRead<ExistingRead>[],
  locations: Record<string, string>,
  reader: IGrantable,
): void {
  const stack = Stack.of(scope);
  const problems: Problem[] = [];
  for (const [name, location] of new Map(reads.map((read) => [read.name, read.location]))) {
    const address = Object.entries(locations).find(([written]) => written.toLowerCase() === name)?.[1];
    const [, bucket, folder] = /^s3:\/\/([^/]+)(.*?)\/*$/.exec(address ?? '') ?? [];
    if (!bucket) {
      const message = `${name} is no dataset; if it is a Glue table, say where its files are, with existingTables: { '${name}': 's3://bucket/folder' }`;
      problems.push({ severity: 'error', location, message });
      continue;
    }
    const { database, table } = glueName(name);
    if (!`awsdatacatalog.${database}.${table}`.endsWith(name))
      Annotations.of(scope).addWarning(`${name} is read as ${database}.${table} of this account's Glue catalog`);
    grant(
      reader,
      'glue',
      GLUE_READS,
      ['catalog', `database/${database}`, `table/${database}/${table}`].map((resource) =>
        stack.formatArn({ service: 'glue', resource }),
      ),
    );
    const bucketArn = `arn:${stack.partition}:s3:::${bucket}`;
    grant(reader, 's3', ['GetBucketLocation', 'ListBucket'], [bucketArn]);
    grant(reader, 's3', ['GetObject'], [`${bucketArn}${folder}/*`]);
  }
  if (problems.length > 0) throw new DefinitionError(problems);
}

import { Annotations, Stack } from 'aws-cdk-lib';
import type { IGrantable } from 'aws-cdk-lib/aws-iam';
import { GLUE_READS } from '../../../cdk/catalog.js';
import { grant } from '../../../cdk/grants.js';
import { grantInLake } from '../../../cdk/lake-formation.js';
import { readsOf, type Graph } from '../../../pipeline/graph.js';
import { DefinitionError, type Problem } from '../../../pipeline/problems.js';
import type { PipelineHost, SourceBinding } from '../../interface/cdk.js';
import { glueName, type ExistingRead } from '../definition/source.js';

/** Only Glue knows where a table's files are, so the props must say. */
interface Located {
  name: string;
  bucket: string;
  folder: string;
}

export const existingBinding: SourceBinding<ExistingRead> = {
  bind(reads, host) {
    const { scope, props, advance } = host;
    const located: Located[] = [];
    const unlocated: (Problem & { database: string })[] = [];
    for (const [name, location] of new Map(reads.map((read) => [read.name, read.location]))) {
      const address = Object.entries(props.existingTables ?? {}).find(([written]) => written.toLowerCase() === name);
      const [, bucket, folder = ''] = /^s3:\/\/([^/]+)(.*?)\/*$/.exec(address?.[1] ?? '') ?? [];
      const { database, table } = glueName(name);
      const message = `${name} is no dataset; if it is a Glue table, say where its files are, with existingTables: { '${name}': 's3://bucket/folder' }; if it is another pipeline's, call readFrom`;
      if (bucket) located.push({ name, bucket, folder });
      else unlocated.push({ severity: 'error', location, message, database });
      if (!`awsdatacatalog.${database}.${table}`.endsWith(name))
        Annotations.of(scope).addWarning(`${name} is read as ${database}.${table} of this account's Glue catalog`);
    }
    // `readFrom` is called after the constructor, so only the synthesis can tell that a table is missing.
    scope.node.addValidation({
      validate() {
        const problems = unlocated.filter(({ database }) => !host.isChained(database));
        if (problems.length > 0) throw new DefinitionError(problems);
        return [];
      },
    });
    const grantRead = (reader: IGrantable): void => located.forEach((table) => grantTable(host, table, reader));
    grantRead(advance);
    return { grantRead };
  },
  findings: [],
};

/** Lists the existing tables that a graph reads, with the place of each read. */
export function existingTablesOf(graph: Graph): { database: string; table: string; location: Problem['location'] }[] {
  return readsOf(graph, 'existing').map(({ name, location }) => ({ ...glueName(name), location }));
}

function grantTable({ scope, props }: PipelineHost, { name, bucket, folder }: Located, reader: IGrantable): void {
  const stack = Stack.of(scope);
  const { database, table } = glueName(name);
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
  if (props.lakeFormation) grantInLake(scope, reader, 'read', { name: database }, table);
}

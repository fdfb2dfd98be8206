import { GetTableCommand, GlueClient, paginateGetPartitions, type Table } from '@aws-sdk/client-glue';
import { messageOf, UserError } from '../../common/errors.js';
import { NotBuiltYet, type ExistingTable } from '../../ports/existing-tables.js';
import { withS3Scheme } from '../../ports/object-store.js';
import { mapScalars, type Field } from '../../sql/types.js';
import { typeFromHive } from '../athena/hive-ddl.js';
import { CLIENT_SETTINGS, isNamed, rethrowRefusal } from '../clients.js';
import { INACTIVE_PARAMETER, isIceberg, locationOf } from './catalog.js';

/** `upstreams` gives the database of each pipeline that is read under another name. */
export async function existingGlueTable(
  database: string,
  Name: string,
  upstreams: Record<string, string> = {},
): Promise<ExistingTable> {
  const isChained = Object.hasOwn(upstreams, database);
  const DatabaseName = isChained ? upstreams[database]! : database;
  const client = new GlueClient(CLIENT_SETTINGS);
  const name = `${DatabaseName}.${Name}`;
  try {
    const table = (await client.send(new GetTableCommand({ DatabaseName, Name }))).Table!;
    if (isIceberg(table)) {
      const { metadata_location, [INACTIVE_PARAMETER]: inactive } = table.Parameters!;
      return {
        format: 'iceberg',
        metadataLocation: metadata_location!,
        database: DatabaseName,
        isInactive: inactive !== undefined,
      };
    }
    if (!table.StorageDescriptor?.Location?.startsWith('s3') || table.TableType === 'VIRTUAL_VIEW')
      throw new UserError(`${name} is not an Iceberg or Hive table in S3; if it is a view, read the tables under it`);
    const location = plainAddress(locationOf(table));
    const folders = await foldersOf(client, table);
    const otherSchemes = ['s3a', 's3n'].filter((scheme) => folders?.some((folder) => folder.startsWith(`${scheme}:`)));
    return {
      format: 'hive',
      columns: hiveColumns(table, name),
      location,
      folders: folders?.map(plainAddress),
      otherSchemes,
    };
  } catch (error) {
    if (isChained && isNamed(error, 'EntityNotFoundException'))
      throw new NotBuiltYet(`the pipeline ${database} has not built ${Name} yet; run that pipeline first`);
    if (isNamed(error, 'EntityNotFoundException'))
      throw new UserError(`${name} is no dataset of the pipeline and no table in Glue; check its name and the region`);
    rethrowRefusal(`read ${name} in Glue`, error);
  }
}

function plainAddress(location: string): string {
  return withS3Scheme(location).replace(/\/$/, '');
}

function hiveColumns({ StorageDescriptor, PartitionKeys = [] }: Table, name: string): Field[] {
  return [...(StorageDescriptor!.Columns ?? []), ...PartitionKeys].map(({ Name, Type }) => {
    try {
      // Athena reads a Hive table's timestamps in milliseconds.
      const type = mapScalars(typeFromHive(Type!), (scalar) =>
        scalar.kind === 'timestamp' ? { ...scalar, precision: 3 } : scalar,
      );
      return { name: Name!.toLowerCase(), type };
    } catch (error) {
      throw new UserError(`column ${Name} of ${name} has type ${Type}, which cannot be read: ${messageOf(error)}`);
    }
  });
}

async function foldersOf(client: GlueClient, table: Table): Promise<string[] | undefined> {
  const { DatabaseName, Name: TableName, Parameters = {}, PartitionKeys = [], StorageDescriptor } = table;
  const format = [StorageDescriptor!.InputFormat, Parameters.table_type, Parameters['spark.sql.sources.provider']];
  const flags = [Parameters['projection.enabled'], Parameters.transactional];
  if (/symlink|hoodie|hudi|delta/i.test(format.join()) || /true/i.test(flags.join())) return undefined;
  if (PartitionKeys.length === 0) return [StorageDescriptor!.Location!];
  const folders: string[] = [];
  for await (const page of paginateGetPartitions({ client }, { DatabaseName, TableName, ExcludeColumnSchema: true }))
    folders.push(...(page.Partitions ?? []).map((partition) => partition.StorageDescriptor!.Location!));
  return folders;
}

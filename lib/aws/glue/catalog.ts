import {
  BatchDeleteTableVersionCommand,
  CreateTableCommand,
  DeleteTableCommand,
  GetTableCommand,
  GlueClient,
  paginateGetTables,
  paginateGetTableVersions,
  UpdateTableCommand,
  type Table,
  type TableInput,
} from '@aws-sdk/client-glue';
import { chunked } from '../../common/chunked.js';
import { UserError } from '../../common/errors.js';
import type { TableRef } from '../../ports/catalog.js';
import type { Field } from '../../sql/types.js';
import { hiveType, typeFromHive } from '../athena/hive-ddl.js';
import { CLIENT_SETTINGS, isNamed, rethrowRefusal } from '../clients.js';
import type { Deployment } from '../contract/deployment.js';

const FILE_FORMATS = {
  parquet: {
    InputFormat: 'org.apache.hadoop.hive.ql.io.parquet.MapredParquetInputFormat',
    OutputFormat: 'org.apache.hadoop.hive.ql.io.parquet.MapredParquetOutputFormat',
    SerdeInfo: { SerializationLibrary: 'org.apache.hadoop.hive.ql.io.parquet.serde.ParquetHiveSerDe' },
  },
  json: {
    InputFormat: 'org.apache.hadoop.mapred.TextInputFormat',
    OutputFormat: 'org.apache.hadoop.hive.ql.io.HiveIgnoreKeyTextOutputFormat',
    SerdeInfo: { SerializationLibrary: 'org.openx.data.jsonserde.JsonSerDe' },
  },
};

/** A table has this parameter while its pipeline's definition leaves it out. */
export const INACTIVE_PARAMETER = 'lakeline.inactive';

const VERSIONS_KEPT = 10;
const VERSIONS_PER_CALL = 100;

/** Manages the tables of the pipeline's two Glue databases. */
export class GlueCatalog {
  private readonly client = new GlueClient(CLIENT_SETTINGS);

  constructor(private readonly deployment: Deployment) {}

  database(area: TableRef['area']): string {
    return area === 'tables' ? this.deployment.database : this.deployment.helperDatabase;
  }

  async tables(area: TableRef['area']): Promise<Table[]> {
    const tables: Table[] = [];
    for await (const page of paginateGetTables({ client: this.client }, { DatabaseName: this.database(area) }))
      tables.push(...(page.TableList ?? []));
    return tables;
  }

  async get({ area, name }: TableRef): Promise<Table | undefined> {
    const answer = this.client.send(new GetTableCommand({ DatabaseName: this.database(area), Name: name }));
    return (await answered(answer, 'EntityNotFoundException'))?.Table;
  }

  /** Does nothing if the table exists. */
  async create({ area, name }: TableRef, content: Omit<TableInput, 'Name'>): Promise<void> {
    const answer = this.client.send(
      new CreateTableCommand({ DatabaseName: this.database(area), TableInput: { ...content, Name: name } }),
    );
    await answered(answer, 'AlreadyExistsException');
  }

  /** Creates a Hive table over the files in a folder. */
  attach(table: TableRef, columns: Field[], format: keyof typeof FILE_FORMATS, location: string): Promise<void> {
    return this.create(table, {
      TableType: 'EXTERNAL_TABLE',
      Parameters: { EXTERNAL: 'TRUE', classification: format },
      PartitionKeys: [],
      StorageDescriptor: {
        ...FILE_FORMATS[format],
        Location: `${location}/`,
        Columns: columns.map(({ name, type }) => ({ Name: name, Type: hiveType(type) })),
      },
    });
  }

  /** Fails if the table has changed since it was read. */
  async update(table: Table, change: Omit<TableInput, 'Name'>): Promise<void> {
    const TableInput = { ...contentOf(table), ...change, Name: table.Name };
    await answered(
      this.client.send(
        new UpdateTableCommand({ DatabaseName: table.DatabaseName, TableInput, VersionId: table.VersionId }),
      ),
    );
  }

  /** Every commit adds a version, and Glue refuses commits once a table or the account has too many. */
  async removeOldVersions({ DatabaseName, Name: TableName }: Table): Promise<void> {
    const remove = async (): Promise<void> => {
      const ids: number[] = [];
      for await (const page of paginateGetTableVersions({ client: this.client }, { DatabaseName, TableName }))
        ids.push(...(page.TableVersions ?? []).map(({ VersionId }) => Number(VersionId)));
      const old = ids.sort((a, b) => b - a).slice(VERSIONS_KEPT);
      for (const VersionIds of chunked(old.map(String), VERSIONS_PER_CALL)) {
        const { Errors = [] } = await this.client.send(
          new BatchDeleteTableVersionCommand({ DatabaseName, TableName, VersionIds }),
        );
        if (Errors[0])
          throw new UserError(`Glue keeps version ${Errors[0].VersionId}: ${Errors[0].ErrorDetail?.ErrorMessage}`);
      }
    };
    await answered(remove());
  }

  /** Removes the table from Glue, and leaves its files. */
  async remove({ area, name }: TableRef): Promise<void> {
    await answered(
      this.client.send(new DeleteTableCommand({ DatabaseName: this.database(area), Name: name })),
      'EntityNotFoundException',
    );
  }
}

/** Returns a call's answer, or undefined if the call failed with the error named `harmless`. */
async function answered<Result>(answer: Promise<Result>, harmless?: string): Promise<Result | undefined> {
  try {
    return await answer;
  } catch (error) {
    return harmless && isNamed(error, harmless) ? undefined : rethrowRefusal('use a Glue table', error);
  }
}

/** Returns the fields that UpdateTable has to state again, since Glue drops whatever is left out. */
export function contentOf(table: Table): Omit<TableInput, 'Name'> {
  const {
    Description,
    Owner,
    TableType,
    Parameters,
    StorageDescriptor,
    PartitionKeys,
    ViewOriginalText,
    ViewExpandedText,
  } = table;
  return {
    Description,
    Owner,
    TableType,
    Parameters,
    StorageDescriptor,
    PartitionKeys,
    ViewOriginalText,
    ViewExpandedText,
  };
}

export function isIceberg({ Parameters }: Table): boolean {
  return Parameters?.table_type?.toUpperCase() === 'ICEBERG';
}

export function locationOf({ StorageDescriptor }: Table): string {
  return StorageDescriptor!.Location!.replace(/\/$/, '');
}

/** Returns no columns for a view, because Glue's record of them is unreliable. */
export function columnsOf({ TableType, StorageDescriptor }: Table): (Field & { comment: string })[] {
  if (TableType === 'VIRTUAL_VIEW') return [];
  return (StorageDescriptor?.Columns ?? [])
    .filter(({ Parameters }) => Parameters?.['iceberg.field.current'] !== 'false')
    .map(({ Name, Type, Comment = '' }) => ({ name: Name!, type: typeFromHive(Type!), comment: Comment }));
}

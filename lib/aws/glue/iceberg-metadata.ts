import type { Table } from '@aws-sdk/client-glue';
import { isSafeNumber, LosslessNumber, parse, stringify } from 'lossless-json';
import { randomUUID } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { COLUMNS_WITH_STATISTICS } from '../../ports/catalog.js';
import { BATCH_COLUMN } from '../../sql/storage.js';
import type { S3Store } from '../s3/object-store.js';

interface SortOrder {
  'order-id': number;
  fields: { transform: string; 'source-id': number; direction: string; 'null-order': string }[];
}

interface Document {
  properties?: Record<string, string>;
  'current-schema-id': number;
  schemas: { 'schema-id': number; fields: { id: number; name: string }[] }[];
  'default-sort-order-id': number;
  'sort-orders': SortOrder[];
}

const BATCH_STATISTICS = `write.metadata.metrics.column.${BATCH_COLUMN}`;

export async function readDocument<Shape>(files: S3Store, address: string): Promise<Shape> {
  const bytes = await buffer(await files.read(address));
  const text = (address.includes('.gz.') ? gunzipSync(bytes) : bytes).toString();
  // Snapshot ids have 64 bits.
  return parse(text, undefined, (digits) =>
    isSafeNumber(digits) ? Number(digits) : new LosslessNumber(digits),
  ) as Shape;
}

/** Works on the current metadata file of a pipeline's table, for what Athena's SQL can neither read nor set. */
export class IcebergMetadata {
  private constructor(
    private readonly table: Table,
    private readonly document: Document,
    private readonly files: S3Store,
  ) {}

  static async of(table: Table, files: S3Store): Promise<IcebergMetadata> {
    return new IcebergMetadata(table, await readDocument<Document>(files, table.Parameters!.metadata_location!), files);
  }

  get limitsSnapshotAge(): boolean {
    return Object.keys(this.document.properties ?? {}).some((key) => /snapshot.age/.test(key));
  }

  /** Tells whether the table has a setting that Athena's own DDL could not have given it. */
  get isHandWritten(): boolean {
    return this.document['default-sort-order-id'] !== 0 || this.document.properties?.[BATCH_STATISTICS] !== undefined;
  }

  /**
   * Writes a next version with this sort order, and returns the Glue parameters that commit it. Returns undefined if
   * nothing has to change. With `keepsStatistics`, a wide table also asks for the statistics that prune it by batch.
   */
  async arranged(sortBy: string[], keepsStatistics: boolean): Promise<Table['Parameters']> {
    const { schemas, 'sort-orders': orders, 'current-schema-id': schemaId } = this.document;
    const stored = schemas.find((schema) => schema['schema-id'] === schemaId)!.fields;
    const { [BATCH_STATISTICS]: asked, ...properties } = this.document.properties ?? {};
    const isWide = stored.findIndex(({ name }) => name === BATCH_COLUMN) >= COLUMNS_WITH_STATISTICS;
    if (isWide && keepsStatistics) properties[BATCH_STATISTICS] = 'full';
    const ids = sortBy.map((column) => stored.find(({ name }) => name === column)!.id);
    const known = orders.find(({ fields }) => fields.map((field) => field['source-id']).join() === ids.join());
    if (known?.['order-id'] === this.document['default-sort-order-id'] && asked === properties[BATCH_STATISTICS])
      return undefined;
    const order = known ?? {
      // Iceberg reserves the id 0 for an unsorted table.
      'order-id': ids.length === 0 ? 0 : Math.max(0, ...orders.map((each) => each['order-id'])) + 1,
      fields: ids.map((id) => ({
        transform: 'identity',
        'source-id': id,
        direction: 'asc',
        'null-order': 'nulls-last',
      })),
    };
    const next = {
      ...this.document,
      properties,
      'sort-orders': known ? orders : [...orders, order],
      'default-sort-order-id': order['order-id'],
    };

    const previous = this.table.Parameters!.metadata_location!;
    const name = (version: string): string =>
      `${String(parseInt(version) + 1).padStart(5, '0')}-${randomUUID()}.metadata.json`;
    const address = previous.replace(/[^/]+$/, name);
    await this.files.write(address, stringify(next)!);
    return { ...this.table.Parameters, metadata_location: address, previous_metadata_location: previous };
  }
}

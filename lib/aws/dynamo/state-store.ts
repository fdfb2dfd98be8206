import type { TransactionCanceledException } from '@aws-sdk/client-dynamodb';
import {
  BatchWriteCommand,
  GetCommand,
  paginateQuery,
  PutCommand,
  TransactWriteCommand,
  type BatchWriteCommandInput,
  type QueryCommandInput,
} from '@aws-sdk/lib-dynamodb';
import { chunked } from '../../common/chunked.js';
import { StateError } from '../../common/errors.js';
import type { PipelineEvent } from '../../ports/events.js';
import { UPDATE_KEPT_MS, type StateEntry, type StateStore } from '../../ports/state-store.js';
import type { UpdateOutcome } from '../../state/format/pipeline.js';
import { PARTITIONS, WORK_FOLDERS } from '../../state/keys.js';
import { backOff, isNamed } from '../clients.js';
import type { Deployment } from '../contract/deployment.js';
import { S3Store } from '../s3/object-store.js';
import { meter } from '../telemetry/meter.js';
import { documentClient, itemKey, keyPrefix, type StateItem } from './items.js';
import type { Lease } from './lease.js';
import { COMPRESSED_FROM_BYTES, packed, unpacked, type Packed } from './packing.js';

const WRITES_PER_BATCH = 25;
const MOST_TRIES = 8;

/** Long `details` are packed. */
type EventItem = Omit<PipelineEvent, 'details'> & { details: string | Packed; update_id?: string; expires?: number };

function writeUnits(items: (Partial<StateItem> | EventItem)[]): number {
  const bytesOf = (item: object): number =>
    JSON.stringify(item, (key, value: { data?: unknown[] }) =>
      key === 'gzip' ? ' '.repeat(value.data!.length) : value,
    ).length;
  return items.reduce((sum, item) => sum + Math.ceil(bytesOf(item) / 1024), 0);
}

export class DynamoStateStore implements StateStore {
  private readonly client = documentClient();
  private readonly work: S3Store;

  /** Without a lease the store cannot commit. */
  constructor(
    private readonly deployment: Deployment,
    private readonly lease?: Lease,
  ) {
    this.work = new S3Store(deployment.buckets.work);
  }

  async get<Value>(partition: string, key: string): Promise<Value | undefined> {
    const item = await this.item(itemKey(partition, key));
    return item && unpacked<Value>(item, this.work);
  }

  async list<Value>(partition: string, fromKey?: string): Promise<Map<string, Value>> {
    const items = await this.query<StateItem>({
      TableName: this.deployment.stateTable,
      KeyConditionExpression: `pk = :pk${fromKey ? ' AND sk >= :from' : ''}`,
      ExpressionAttributeValues: { ':pk': partition, ...(fromKey && { ':from': keyPrefix(fromKey) }) },
    });
    const values = await Promise.all(items.map((item) => unpacked<Value>(item, this.work)));
    return new Map(items.map((item, index) => [item.key ?? item.sk, values[index]!]));
  }

  async last<Value>(partition: string, count: number): Promise<Value[]> {
    const newestFirst = {
      TableName: this.deployment.stateTable,
      KeyConditionExpression: 'pk = :pk',
      ExpressionAttributeValues: { ':pk': partition },
      ScanIndexForward: false,
      Limit: count,
    };
    return Promise.all(
      (await this.query<StateItem>(newestFirst, count)).map((item) => unpacked<Value>(item, this.work)),
    );
  }

  async commit(entries: StateEntry[], events: PipelineEvent[]): Promise<void> {
    if (!this.lease) throw new Error('a commit needs the lease');
    const { stateTable: TableName, eventTable } = this.deployment;
    const items = await Promise.all(entries.map((entry) => this.toItem(entry)));
    const eventItems = await Promise.all(events.map((event) => this.toEventItem(event)));
    const TransactItems = [
      this.lease.check,
      ...items.map((item, index) =>
        entries[index]!.value === undefined ? { Delete: { TableName, Key: item } } : { Put: { TableName, Item: item } },
      ),
      ...eventItems.map((Item) => ({ Put: { TableName: eventTable, Item } })),
    ];
    meter({ dynamodb_write_units: 2 * (1 + writeUnits([...items, ...eventItems])) });
    for (let tries = 1; ; tries++) {
      try {
        return void (await this.client.send(new TransactWriteCommand({ TransactItems })));
      } catch (error) {
        if (!isNamed(error, 'TransactionCanceledException') || tries === MOST_TRIES) throw error;
        const lost =
          (error as TransactionCanceledException).CancellationReasons?.[0]?.Code === 'ConditionalCheckFailed';
        if (lost) throw new StateError('another writer has taken over the pipeline');
        await backOff(tries);
      }
    }
  }

  async putMany(entries: StateEntry[]): Promise<void> {
    for (const some of chunked(entries, WRITES_PER_BATCH)) {
      const items = await Promise.all(some.map((entry) => this.toItem(entry)));
      const requests = items.map((item, index) =>
        some[index]!.value === undefined ? { DeleteRequest: { Key: item } } : { PutRequest: { Item: item } },
      );
      meter({ dynamodb_write_units: writeUnits(items) });
      let RequestItems: BatchWriteCommandInput['RequestItems'] = { [this.deployment.stateTable]: requests };
      for (let tries = 0; Object.keys(RequestItems ?? {}).length > 0; tries++) {
        if (tries === MOST_TRIES) throw new StateError('DynamoDB keeps leaving writes to the state table unprocessed');
        if (tries > 0) await backOff(tries);
        RequestItems = (await this.client.send(new BatchWriteCommand({ RequestItems }))).UnprocessedItems;
      }
    }
  }

  async events(updateId: string, afterSequence = 0): Promise<PipelineEvent[]> {
    return Promise.all((await this.eventItems(updateId, afterSequence)).map((item) => this.fromEventItem(item)));
  }

  private eventItems(updateId: string, afterSequence = 0): Promise<EventItem[]> {
    return this.query<EventItem>({
      TableName: this.deployment.eventTable,
      KeyConditionExpression: 'update_id = :id AND #sequence > :after',
      ExpressionAttributeNames: { '#sequence': 'sequence' },
      ExpressionAttributeValues: { ':id': updateId, ':after': afterSequence },
    });
  }

  private async fromEventItem({ details, ...event }: EventItem): Promise<PipelineEvent> {
    delete event.update_id;
    delete event.expires;
    return { ...event, details: typeof details === 'string' ? details : await unpacked<string>(details, this.work) };
  }

  async redactEvents(redacted: (event: PipelineEvent) => PipelineEvent | undefined): Promise<void> {
    const redactItems = async (updateId: string): Promise<void> => {
      for (const item of await this.eventItems(updateId)) {
        const event = redacted(await this.fromEventItem(item));
        if (!event) continue;
        const Item = { ...(await this.toEventItem(event)), expires: item.expires };
        await this.client.send(new PutCommand({ TableName: this.deployment.eventTable, Item }));
        if (typeof item.details !== 'string' && item.details.file) files.push(item.details.file);
      }
    };
    // Equal details share a file, so none goes until every item has been read.
    const files: string[] = [];
    // An export has the same events as its update's items, and tells which of those need to be read.
    const { redactExports } = await import('../athena/event-export.js');
    const exported = await redactExports(this.deployment, redacted, redactItems);
    for (const { updateId } of (await this.list<UpdateOutcome>(PARTITIONS.history)).values())
      if (!exported.has(updateId)) await redactItems(updateId);
    await this.work.removeFiles([...new Set(files)]);
  }

  async exportEvents(events: PipelineEvent[]): Promise<void> {
    await (await import('../athena/event-export.js')).exportToAthena(this.deployment, events);
  }

  async expire(eventsBefore: Date): Promise<void> {
    await (await import('../athena/event-export.js')).removeExports(this.deployment, eventsBefore);
    const large = await this.work.list(WORK_FOLDERS.largeState);
    const isCurrent = async (path: string): Promise<boolean> => {
      const [pk = '', sk = ''] = path.split('/').slice(1).map(decodeURIComponent);
      return (await this.item({ pk, sk }))?.file === path;
    };
    const unused: string[] = [];
    for (const { path } of large) if (!(await isCurrent(path))) unused.push(path);
    await this.work.removeFiles(unused);
  }

  private async item(Key: Pick<StateItem, 'pk' | 'sk'>): Promise<StateItem | undefined> {
    const get = new GetCommand({ TableName: this.deployment.stateTable, Key, ConsistentRead: true });
    return (await this.client.send(get)).Item as StateItem | undefined;
  }

  /** Returns only the key if the entry is a removal. */
  private async toItem({ partition, key, value, expiresAt }: StateEntry): Promise<StateItem> {
    const { pk, sk } = itemKey(partition, key);
    if (value === undefined) return { pk, sk };
    const folder = [WORK_FOLDERS.largeState, pk, sk].map(encodeURIComponent).join('/');
    const expires = expiresAt && Math.floor(expiresAt.getTime() / 1000);
    return { pk, sk, key: sk === key ? undefined : key, expires, ...(await packed(value, this.work, folder)) };
  }

  private async toEventItem({ details, ...event }: PipelineEvent): Promise<EventItem> {
    return {
      ...event,
      update_id: event.origin.update_id,
      expires: Math.floor((Date.now() + UPDATE_KEPT_MS) / 1000),
      details:
        details.length < COMPRESSED_FROM_BYTES ? details : await packed(details, this.work, WORK_FOLDERS.largeEvents),
    };
  }

  // A page can be empty without being the last.
  private async query<Item>(input: QueryCommandInput, most = Infinity): Promise<Item[]> {
    let items: Item[] = [];
    for await (const { Items = [] } of paginateQuery({ client: this.client }, { ...input, ConsistentRead: true })) {
      items = items.concat(Items as Item[]);
      if (items.length >= most) break;
    }
    return items.slice(0, most);
  }
}

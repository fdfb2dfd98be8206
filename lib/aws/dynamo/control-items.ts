import { DeleteCommand, GetCommand, UpdateCommand } from '@aws-sdk/lib-dynamodb';
import { backOff, isNamed } from '../clients.js';
import { meter } from '../telemetry/meter.js';
import { documentClient } from './items.js';

const MOST_TRIES = 6;

type Values = Record<`:${string}`, unknown>;

export function epochSeconds(): number {
  return Math.floor(Date.now() / 1000);
}

/**
 * Lambdas coordinate through a control item of the state table, by conditional writes. A write returns undefined if its
 * condition fails.
 */
export class ControlItem<Item> {
  private readonly client = documentClient();
  readonly address: { TableName: string; Key: { pk: string; sk: string } };

  constructor(table: string, pk: string, sk: string) {
    this.address = { TableName: table, Key: { pk, sk } };
  }

  async read(): Promise<Item | undefined> {
    return (await this.client.send(new GetCommand({ ...this.address, ConsistentRead: true }))).Item as Item | undefined;
  }

  /** Returns the item as it is after the write. */
  set(assignments: string, values: Values, condition?: string): Promise<Item | undefined> {
    const update = new UpdateCommand({
      ...this.address,
      UpdateExpression: `SET ${assignments}`,
      ConditionExpression: condition,
      ExpressionAttributeValues: values,
      ReturnValues: 'ALL_NEW',
    });
    return this.write(() => this.client.send(update));
  }

  /** Returns the item as it was before the removal. */
  remove(condition: string, values: Values): Promise<Item | undefined> {
    const removal = new DeleteCommand({
      ...this.address,
      ConditionExpression: condition,
      ExpressionAttributeValues: values,
      ReturnValues: 'ALL_OLD',
    });
    return this.write(() => this.client.send(removal));
  }

  private async write(send: () => Promise<{ Attributes?: object }>): Promise<Item | undefined> {
    for (let tries = 1; ; tries++) {
      try {
        meter({ dynamodb_write_units: 1 });
        return (await send()).Attributes as Item;
      } catch (error) {
        if (isNamed(error, 'ConditionalCheckFailedException')) return undefined;
        // A conflict means that the lease's holder is checking this item in a transaction right now.
        if (!isNamed(error, 'TransactionConflictException') || tries === MOST_TRIES) throw error;
        await backOff(tries);
      }
    }
  }
}

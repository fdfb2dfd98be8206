import type { TransactWriteCommandInput } from '@aws-sdk/lib-dynamodb';
import { randomUUID } from 'node:crypto';
import { KEYS, PARTITIONS } from '../../state/keys.js';
import { ControlItem, epochSeconds } from './control-items.js';

/** The lease outlasts any Lambda call, so that a holder which is still running cannot lose it. */
const WRITER_SECONDS = 20 * 60;
/** A stop request is kept long, because the next update may be the one to honour it, however late that comes. */
const STOP_KEPT_SECONDS = 400 * 24 * 3600;

export interface Held {
  held_by: string;
  held_until: number;
}

export const FREE_OR_OWN = 'attribute_not_exists(pk) OR held_by = :update OR held_until < :now';

export function holderOf(item: Held | undefined): string | undefined {
  return item && item.held_until >= epochSeconds() ? item.held_by : undefined;
}

export async function leaseHolder(table: string): Promise<string | undefined> {
  return holderOf(await new ControlItem<Held>(table, PARTITIONS.lease, KEYS.writer).read());
}

/** The lease is the right to write a pipeline. One update holds it across its Lambda calls, one call at a time. */
export class Lease {
  private readonly call = randomUUID();
  private readonly writer: ControlItem<Held>;
  private readonly stop: ControlItem<object>;

  constructor(
    table: string,
    private readonly updateId: string,
  ) {
    this.writer = new ControlItem(table, PARTITIONS.lease, KEYS.writer);
    this.stop = new ControlItem(table, PARTITIONS.lease, KEYS.stop(updateId));
  }

  /** Takes or renews the lease. Returns false while another update has it. */
  acquire(): Promise<boolean> {
    return this.take(FREE_OR_OWN, { ':now': epochSeconds() });
  }

  /** Takes the lease from this update's last call, but only once that call has returned. */
  acquireIfResting(): Promise<boolean> {
    return this.take('held_by = :update AND held_by_call = :none', { ':none': '' });
  }

  /** Says that this call writes no more. The update keeps the lease. */
  async rest(): Promise<void> {
    await this.writer.set('held_by_call = :none', { ':none': '', ':call': this.call }, 'held_by_call = :call');
  }

  /** Keeps the lease from running out while other Lambdas do the update's work. */
  async extend(): Promise<void> {
    const values = { ':update': this.updateId, ':until': epochSeconds() + WRITER_SECONDS };
    await this.writer.set('held_until = :until', values, 'held_by = :update');
  }

  async release(): Promise<void> {
    await this.writer.remove('held_by = :update', { ':update': this.updateId });
  }

  async isHeld(): Promise<boolean> {
    return holderOf(await this.writer.read()) === this.updateId;
  }

  async askToStop(): Promise<void> {
    await this.stop.set('expires = :expires', { ':expires': epochSeconds() + STOP_KEPT_SECONDS });
  }

  async isAskedToStop(): Promise<boolean> {
    return (await this.stop.read()) !== undefined;
  }

  /** Makes a transaction fail unless this very call still holds the lease. */
  get check(): NonNullable<TransactWriteCommandInput['TransactItems']>[number] {
    const condition = {
      ConditionExpression: 'held_by_call = :call',
      ExpressionAttributeValues: { ':call': this.call },
    };
    return { ConditionCheck: { ...this.writer.address, ...condition } };
  }

  private async take(condition: string, values: object): Promise<boolean> {
    const own = { ':update': this.updateId, ':call': this.call, ':until': epochSeconds() + WRITER_SECONDS };
    const assignments = 'held_by = :update, held_by_call = :call, held_until = :until';
    return (await this.writer.set(assignments, { ...own, ...values }, condition)) !== undefined;
  }
}

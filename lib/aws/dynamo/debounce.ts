import { randomUUID } from 'node:crypto';
import { KEYS, PARTITIONS } from '../../state/keys.js';
import type { Behaviour } from '../contract/deployment.js';
import { ControlItem, epochSeconds } from './control-items.js';

/** An execution that is this far past its longest wait is taken to be gone. */
const GRACE_SECONDS = 5 * 60;

interface Burst {
  update_id: string;
  first_at: number;
  last_at: number;
}

/** Gathers the files that arrive close together under one update, which waits until they stop arriving. */
export class Debounce {
  private readonly burst: ControlItem<Burst>;

  constructor(
    table: string,
    private readonly periods: NonNullable<Behaviour['debounce']>,
  ) {
    this.burst = new ControlItem(table, PARTITIONS.trigger, KEYS.burst);
  }

  /** Returns the id of the update that will read the new files. That update may still have to be started. */
  async noteArrival(): Promise<string> {
    const values = { ':update': randomUUID(), ':now': epochSeconds() };
    const burst = (await this.burst.set(
      'update_id = if_not_exists(update_id, :update), first_at = if_not_exists(first_at, :now), last_at = :now',
      values,
    ))!;
    if (burst.last_at - burst.first_at < this.periods.longestSeconds + GRACE_SECONDS) return burst.update_id;
    await this.close(burst.update_id);
    return this.noteArrival();
  }

  /** When no time is left to wait, the burst is closed, and later files begin another burst. */
  async secondsToWait(updateId: string): Promise<number> {
    const burst = await this.burst.read();
    if (burst?.update_id !== updateId) return 0;
    const { quietSeconds, longestSeconds } = this.periods;
    const seconds = Math.min(burst.last_at + quietSeconds, burst.first_at + longestSeconds) - epochSeconds();
    if (seconds <= 0) await this.close(updateId);
    return Math.max(seconds, 0);
  }

  async close(updateId: string): Promise<void> {
    await this.burst.remove('update_id = :update', { ':update': updateId });
  }
}

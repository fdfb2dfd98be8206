import { randomUUID } from 'node:crypto';
import type { PipelineEvent } from '../../ports/events.js';
import { MOST_PER_COMMIT, type StateEntry } from '../../ports/state-store.js';
import type { NewEvent } from '../../state/format/batch.js';
import type { Runtime } from '../runtime.js';
import { summarize, type UpdateReport } from './summary.js';

const LONGEST_MESSAGE = 25_000;

/** Writes an update's state and events, one commit at a time, so that events are stored in the order of their numbers. */
export class Recorder {
  private lastSequence: number;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly runtime: Runtime,
    readonly updateId: string,
    /** `events` starts as the update's events so far, and grows with each commit. */
    readonly events: PipelineEvent[],
  ) {
    this.lastSequence = events.at(-1)?.sequence ?? 0;
  }

  static async resuming(runtime: Runtime, updateId: string): Promise<Recorder> {
    return new Recorder(runtime, updateId, await runtime.state.events(updateId));
  }

  get report(): UpdateReport {
    return summarize(this.updateId, this.events);
  }

  commit(entries: StateEntry[], events: NewEvent[] = []): Promise<void> {
    const committed = this.queue.then(async () => {
      const stamped = events.map((event) => this.stamped(event));
      await this.runtime.state.commit(entries, stamped);
      this.events.push(...stamped);
      for (const event of stamped) this.runtime.onEvent?.(event);
    });
    // After a write that may or may not have landed, nothing in memory can be trusted, so every later one fails too.
    this.queue = committed;
    return committed;
  }

  async log(...events: NewEvent[]): Promise<void> {
    for (let from = 0; from < events.length; from += MOST_PER_COMMIT)
      await this.commit([], events.slice(from, from + MOST_PER_COMMIT));
  }

  private stamped({
    details,
    message: whole,
    level = 'INFO',
    dataset,
    flow,
    batch,
    errorClass,
  }: NewEvent): PipelineEvent {
    const now = new Date();
    const { pipelineId, graph } = this.runtime;
    const message = whole.length > LONGEST_MESSAGE ? `${whole.slice(0, LONGEST_MESSAGE)}…` : whole;
    this.lastSequence = Math.max(this.lastSequence + 1, now.getTime() * 1000);
    return {
      id: randomUUID(),
      sequence: this.lastSequence,
      origin: {
        pipeline_id: pipelineId,
        pipeline_name: graph.name,
        update_id: this.updateId,
        flow_name: flow,
        flow_id: flow && `${pipelineId}/${flow}`,
        dataset_name: dataset,
        batch_id: batch,
      },
      timestamp: now.toISOString(),
      message,
      level,
      maturity_level: 'STABLE',
      error: errorClass ? { fatal: true, exceptions: [{ error_class: errorClass, message }] } : undefined,
      details: JSON.stringify(details),
      event_type: Object.keys(details)[0] as PipelineEvent['event_type'],
    };
  }
}

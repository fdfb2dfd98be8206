import { randomUUID } from 'node:crypto';
import { isRetryable, StaleAttempt } from '../../common/errors.js';
import { pause, throwIfStopping } from '../../common/pausing.js';
import type { Engine } from '../../ports/engine.js';
import type { Attempt, Outcome, Work } from '../../ports/sql-runner.js';
import type { Steps } from '../../state/format/batch.js';
import type { TableState } from '../../state/format/table.js';
import { CHANGED_CATALOG } from '../../state/keys.js';
import type { Table } from '../../state/tables.js';
import type { Batch } from '../../write/batch.js';
import type { Update } from '../runtime.js';

const MOST_RETRIES = 3;
const FIRST_RETRY_MS = 500;

function asOutcome(choice: unknown): Outcome {
  return { rowsWritten: 0, rows: [[JSON.stringify(choice)]] };
}

/** Runs the statements of a table's open batch, maintenance or erasure, and records each so that whoever resumes it can pick it up. */
export class Journal<Slot extends 'intent' | 'chore' | 'erasing'> implements Batch {
  readonly engine: Engine;
  /** Finished steps are saved with the next write, since one that goes unsaved is merely repeated. */
  private steps: Steps['steps'];

  constructor(
    private readonly update: Update,
    private readonly table: Table,
    private readonly slot: Slot,
  ) {
    this.engine = update.engine;
    this.steps = { ...this.open.steps };
  }

  get open(): NonNullable<TableState[Slot]> {
    return this.table.state[this.slot]!;
  }

  get number(): number {
    return this.table.state.lastBatch;
  }

  get bytesScanned(): number | undefined {
    const scans = Object.values(this.steps).flatMap(({ bytesScanned }) => bytesScanned ?? []);
    return scans.length > 0 ? scans.reduce((sum, bytes) => sum + bytes) : undefined;
  }

  save(change: Partial<TableState[Slot]> | Partial<Steps>): Promise<void> {
    return this.table.save({ [this.slot]: { ...this.open, steps: { ...this.steps }, ...change } });
  }

  async decided<Choice>(step: string, decide: () => Promise<Choice>): Promise<Choice> {
    // Like any step, a decision is saved with the next write, which comes before the next statement.
    this.steps[step] ??= asOutcome(await decide());
    return JSON.parse(this.steps[step].rows[0]![0] as string) as Choice;
  }

  async revise(step: string, choice: unknown): Promise<boolean> {
    if (this.open.committing ?? Object.values(this.steps).some(({ rows }) => rows[0]?.[0] === CHANGED_CATALOG))
      return false;
    this.steps = { [step]: asOutcome(choice) };
    await this.save({ attempt: undefined });
    return true;
  }

  async once(step: string, change: () => Promise<void>): Promise<void> {
    if (this.steps[step]) return;
    // The earlier steps must not be repeated once the catalog has changed.
    await this.save({ attempt: undefined });
    await change();
    this.steps[step] = { rowsWritten: 0, rows: [[CHANGED_CATALOG]] };
    await this.save({});
  }

  async beginCommits(): Promise<void> {
    if (!this.open.committing) await this.save({ committing: true });
  }

  /** Ends the statement that may be running. */
  async abandonAttempt(): Promise<void> {
    const { attempt } = this.open;
    if (attempt) await this.engine.abandon(attempt.work, this.remembering(attempt));
  }

  async run(step: string, work: Work): Promise<Outcome> {
    if (this.steps[step]) return this.steps[step];
    throwIfStopping(this.update);
    // An attempt that someone else began is joined first: no second copy may start while it could still commit.
    if (this.open.attempt?.step !== step) await this.save({ attempt: { step, work, token: randomUUID(), retries: 0 } });
    for (;;) {
      const attempt = this.open.attempt!;
      try {
        return (this.steps[step] = await this.engine.execute(attempt.work, this.remembering(attempt)));
      } catch (error) {
        const retries = isRetryable(error) && this.update.request.mode === 'production';
        if (!(retries || error instanceof StaleAttempt) || attempt.retries >= MOST_RETRIES) throw error;
        if (retries) await pause(this.update, FIRST_RETRY_MS * 2 ** attempt.retries);
        await this.save({ attempt: { step, work, token: randomUUID(), retries: attempt.retries + 1 } });
      }
    }
  }

  private remembering(attempt: NonNullable<Steps['attempt']>): Attempt {
    return { ...attempt, remember: (executionId) => this.save({ attempt: { ...attempt, executionId } }) };
  }
}

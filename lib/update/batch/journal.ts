import { randomUUID } from 'node:crypto';
import pLimit from 'p-limit';
import { failsFlow, isRetryable, StaleAttempt } from '../../common/errors.js';
import { allEnded, pause, throwIfStopping } from '../../common/pausing.js';
import type { Engine } from '../../ports/engine.js';
import type { Attempt, Outcome, Work } from '../../ports/sql-runner.js';
import type { SavedAttempt, Steps } from '../../state/format/batch.js';
import type { TableState } from '../../state/format/table.js';
import { CHANGED_CATALOG } from '../../state/keys.js';
import type { Table } from '../../state/tables.js';
import type { Batch, Shortcut } from '../../write/batch.js';
import type { Update } from '../runtime.js';

const MOST_RETRIES = 3;
const FIRST_RETRY_MS = 500;

function asOutcome(choice: unknown): Outcome {
  return { rowsWritten: 0, rows: [[JSON.stringify(choice)]] };
}

/** Returns the statements of some open work that may be running. */
export function attemptsOf({ attempt, beside = [] }: Partial<Steps> = {}): SavedAttempt[] {
  return attempt ? [attempt, ...beside] : [];
}

/** Runs the statements of a table's open batch, maintenance or erasure, and records each so that whoever resumes it can pick it up. */
export class Journal<Slot extends 'intent' | 'chore' | 'erasing'> implements Batch {
  readonly engine: Engine;
  /** Finished steps are saved with the next write, since one that goes unsaved is merely repeated. */
  private steps: Steps['steps'];
  /** Each statement that is not known to have ended is here, under its step. */
  private readonly attempts: Map<string, SavedAttempt>;
  private readonly inTurn = pLimit(1);

  constructor(
    private readonly update: Update,
    private readonly table: Table,
    private readonly slot: Slot,
  ) {
    this.engine = update.engine;
    this.steps = { ...this.open.steps };
    this.attempts = new Map(
      attemptsOf(this.open).flatMap((attempt) => (this.steps[attempt.step] ? [] : [[attempt.step, attempt]])),
    );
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

  /** Saves a change together with the steps. `attempt: undefined` says that no statement is running. */
  save(change: Partial<TableState[Slot]> | Partial<Steps>): Promise<void> {
    if (change && 'attempt' in change) this.attempts.clear();
    return this.inTurn(() => {
      const [attempt, ...others] = this.attempts.values();
      const running = { attempt, beside: others.length > 0 ? others : undefined };
      return this.table.save({ [this.slot]: { ...this.open, steps: { ...this.steps }, ...running, ...change } });
    });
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

  /** Ends the statements that may be running. */
  async abandonAttempts(): Promise<void> {
    await allEnded([...this.attempts.values()].map((each) => this.engine.abandon(each.work, this.remembering(each))));
  }

  async run(step: string, work: Work, shortcut?: Shortcut): Promise<Outcome> {
    if (this.steps[step]) return this.steps[step];
    throwIfStopping(this.update);
    // An attempt that someone else began is joined first: no second copy may start while it could still commit.
    if (!this.attempts.has(step)) {
      const row = await shortcut?.();
      if (row) return (this.steps[step] = { rowsWritten: 0, rows: [row.map(String)] });
      await this.note({ step, work, token: randomUUID(), retries: 0 });
    }
    for (;;) {
      const attempt = this.attempts.get(step)!;
      try {
        this.steps[step] = await this.engine.execute(attempt.work, this.remembering(attempt));
        this.attempts.delete(step);
        return this.steps[step];
      } catch (error) {
        const retries = isRetryable(error) && this.update.request.mode === 'production';
        if (!(retries || error instanceof StaleAttempt) || attempt.retries >= MOST_RETRIES) {
          if (failsFlow(error)) this.attempts.delete(step);
          throw error;
        }
        if (retries) await pause(this.update, FIRST_RETRY_MS * 2 ** attempt.retries);
        await this.note({ step, work, token: randomUUID(), retries: attempt.retries + 1 });
      }
    }
  }

  private note(attempt: SavedAttempt): Promise<void> {
    this.attempts.set(attempt.step, attempt);
    return this.save({});
  }

  private remembering(attempt: SavedAttempt): Attempt {
    return { ...attempt, remember: (executionId) => this.note({ ...attempt, executionId }) };
  }
}

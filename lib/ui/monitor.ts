import { createHash } from 'node:crypto';
import { messageOf, UsageError } from '../common/errors.js';
import type { PipelineReader } from '../update/report/reader.js';
import { hasEnded } from '../update/report/summary.js';
import type { Repair, Selection, Status, UpdateView } from './api.js';
import type { PipelineHost } from './host.js';
import type { UpdateViews } from './update-views.js';

const UNDER_WAY = 'an update is under way; wait for it, or stop it';

interface Stored {
  mark?: string;
  latest?: UpdateView;
  /** An update's last event comes before its entry in the history is closed. */
  isOpen?: boolean;
  /** Holds a hash of the tables' columns, and the point in the history at which the hash was taken. */
  columns?: { hash: string; at: string };
}

/** Follows what the pipeline is doing, and starts and stops its updates. */
export class Monitor {
  private stored: Stored = {};
  /** `own` is set while an update that the page started is under way. `after` is the latest update before that one. */
  private own?: { after?: string };
  private isStopping = false;
  private refusal?: { message: string; after?: string; editMark: number };

  constructor(
    private readonly host: PipelineHost,
    private readonly reader: PipelineReader,
    private readonly views: UpdateViews,
  ) {}

  async status(): Promise<Status> {
    // The runner is checked before and after reading, so an update that begins or ends meanwhile does not look killed.
    const runner = await this.host.runner();
    const { latest, isOpen, columns } = await this.read();
    const activity = async (): Promise<Status['activity']> => {
      if (this.isStopping) return 'stopping';
      if (this.own && this.own.after === latest?.updateId) return 'starting';
      if (!isOpen) return runner === 'continuous' ? 'waiting' : 'idle';
      return runner !== 'none' || (await this.host.runner()) !== 'none' ? 'running' : 'interrupted';
    };
    const editMark = this.host.editMark();
    // An edit may have mended the cause of the refusal.
    if (this.refusal?.editMark !== editMark) this.refusal = undefined;
    return {
      definitionMark: `${editMark} ${columns?.hash}`,
      latest,
      activity: await activity(),
      refusal: this.refusal?.after === latest?.updateId ? this.refusal?.message : undefined,
    };
  }

  async start(selection: Selection): Promise<void> {
    await this.begin(() => this.host.runUpdate(selection));
  }

  async repair(repair: Repair): Promise<void> {
    // Two presses of Start may share an update, but a repair must never be dropped in silence.
    if (!(await this.begin(() => this.host.runRepair(repair)))) throw new UsageError(UNDER_WAY);
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    await this.host.stop().finally(() => (this.isStopping = false));
  }

  /** Returns false if another request got here first. */
  private async begin(run: () => Promise<void>): Promise<boolean> {
    const { activity, latest } = await this.status();
    if (activity !== 'idle' && activity !== 'interrupted') throw new UsageError(UNDER_WAY);
    if (this.own?.after === latest?.updateId && this.own) return false;
    const own = (this.own = { after: latest?.updateId });
    this.refusal = undefined;
    void run()
      .catch((error: unknown) => (this.refusal = { ...own, message: messageOf(error), editMark: this.host.editMark() }))
      .finally(() => this.own === own && (this.own = undefined));
    return true;
  }

  // Locally a reader shuts out a writer, so the state is opened only when it has changed.
  private async read(): Promise<Stored> {
    const mark = this.host.stateMark();
    if (mark !== undefined && mark === this.stored.mark) return this.stored;
    const [newest] = await this.reader.history(1);
    const latest = newest && (await this.views.of(newest.updateId));
    let { columns } = this.stored;
    const at = latest?.updateId ?? '';
    if (!columns || (columns.at !== at && (!latest || hasEnded(latest.state))))
      columns = { hash: await this.columnsHash(), at: latest && !hasEnded(latest.state) ? '' : at };
    return (this.stored = { mark, latest, isOpen: newest?.state === 'RUNNING', columns });
  }

  private async columnsHash(): Promise<string> {
    const columns = (await this.reader.tableStates()).map(([name, { live }]) => JSON.stringify([name, live?.columns]));
    return createHash('sha256').update(columns.sort().join()).digest('hex');
  }
}

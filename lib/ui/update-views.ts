import { UsageError } from '../common/errors.js';
import { detailsOf, type PipelineEvent } from '../ports/events.js';
import type { PipelineReader } from '../update/report/reader.js';
import { hasEnded, summarize } from '../update/report/summary.js';
import type { DatasetRun, Failure, UpdateView } from './api.js';
import { ruleCountsOf } from './rule-counts.js';

/** A dataset's refreshes and the trends of its rules go back this many updates. */
const UPDATES_IN_TREND = 30;
const MOST_KEPT = 2 * UPDATES_IN_TREND;

/** Builds updates as the page shows them. An ended update is read once, and a running one only for its new events. */
export class UpdateViews {
  private readonly ended = new Map<string, UpdateView>();
  private newestSeen?: string;
  private running?: { updateId: string; events: PipelineEvent[] };

  constructor(private readonly reader: PipelineReader) {}

  async of(updateId: string): Promise<UpdateView> {
    const known = this.ended.get(updateId);
    if (known) return known;
    const earlier = this.running?.updateId === updateId ? this.running.events : [];
    const events = [...earlier, ...(await this.reader.events(updateId, earlier.at(-1)?.sequence ?? 0))];
    const view = {
      ...summarize(updateId, events),
      failures: events.filter(({ level }) => level === 'ERROR').flatMap(failureIn),
      lastSequence: events.at(-1)?.sequence ?? 0,
    };
    if (hasEnded(view.state)) this.ended.set(updateId, view);
    else if (events.length > 0) this.running = { updateId, events };
    if (this.ended.size > MOST_KEPT) this.ended.delete(this.ended.keys().next().value!);
    return view;
  }

  async named(updateId: string): Promise<UpdateView> {
    this.forgetQuoting();
    const view = await this.of(updateId);
    if (view.lastSequence === 0) throw new UsageError(`there is no update ${updateId}; choose one from the history`);
    return view;
  }

  /** Returns the newest run first. */
  async runsOf(dataset: string): Promise<DatasetRun[]> {
    const updates = await this.reader.history(UPDATES_IN_TREND);
    const newest = `${updates[0]?.updateId} ${updates[0]?.state}`;
    if (newest !== this.newestSeen) this.forgetQuoting();
    this.newestSeen = newest;
    const views = await Promise.all(updates.map(({ updateId }) => this.of(updateId)));
    return views.flatMap(({ updateId, startedAt = '', datasets }) => {
      const report = datasets.find(({ name, status }) => name === dataset && status !== 'EXCLUDED');
      const expectations = ruleCountsOf(dataset, datasets);
      return report || expectations.length > 0 ? [{ updateId, startedAt, report, expectations }] : [];
    });
  }

  /** A failure may quote a record, which an erasure has since removed from the events. */
  private forgetQuoting(): void {
    for (const [updateId, { failures }] of this.ended) if (failures.length > 0) this.ended.delete(updateId);
  }
}

function failureIn(event: PipelineEvent): Failure[] {
  const { origin, message, error } = event;
  // An update that fails because its flows do has no cause of its own.
  if (origin.dataset_name === undefined && !error) return [];
  const violation = detailsOf(event).flow_progress?.expectation_violation;
  return [{ dataset: origin.dataset_name, flow: origin.flow_name, message, violation }];
}

import { detailsOf, type PipelineEvent } from '../../ports/events.js';
import type { UpdateOutcome } from '../../state/format/pipeline.js';
import { historyEntry } from '../../state/history.js';
import { PARTITIONS } from '../../state/keys.js';
import { QUOTES_RECORD } from '../../write/expectations.js';
import type { Erasure } from './parts.js';
import type { Quotations } from './values.js';

const REDACTED = 'This message quoted a row that has been erased.';

/** Takes the messages that quote erased rows out of the event log, the history and the tables' states. */
export async function redactMessages({ update, trace }: Erasure, quotations: Quotations): Promise<void> {
  const { state, recorder, tables } = update;
  const reached = new Set(trace.tables.map(({ name }) => name));
  // A record that broke a rule downstream may have been made from an erased row, and show none of its values.
  const mustGo = (text: string, dataset: string | undefined): boolean =>
    quotations.areIn(text, reached.has(dataset ?? trace.root)) ||
    (dataset !== trace.root && reached.has(dataset ?? '') && text.includes(QUOTES_RECORD));
  const redacted = (event: PipelineEvent): PipelineEvent | undefined => {
    const { level, message, origin } = event;
    if ((level !== 'WARN' && level !== 'ERROR') || message === REDACTED) return undefined;
    const record = detailsOf(event).flow_progress?.expectation_violation?.record ?? '';
    // The erasure's own list of keys has only to be free of the values themselves.
    const isOwn = origin.update_id === recorder.updateId && origin.dataset_name === undefined;
    if (!isOwn) return mustGo(`${message}\n${record}`, origin.dataset_name) ? withoutQuotes(event) : undefined;
    return quotations.areIn(message, false) ? { ...event, message: quotations.masked(message) } : undefined;
  };
  await state.redactEvents(redacted);
  recorder.events.splice(0, Infinity, ...recorder.events.map((event) => redacted(event) ?? event));
  const outcomes = [...(await state.list<UpdateOutcome>(PARTITIONS.history)).values()];
  const quoting = outcomes.filter(({ message }) =>
    message.split('\n').some((line) => mustGo(line, /^(\w+): /.exec(line)?.[1])),
  );
  await state.putMany(quoting.map((outcome) => historyEntry(outcome.startedAt!, { ...outcome, message: REDACTED })));
  for (const table of tables.all) if (table.state.failed) await table.save({ failed: undefined });
}

function withoutQuotes(event: PipelineEvent): PipelineEvent {
  const details = detailsOf(event);
  const violation = details.flow_progress?.expectation_violation;
  if (violation) violation.record = '{}';
  return {
    ...event,
    message: REDACTED,
    details: JSON.stringify(details),
    error: event.error && {
      ...event.error,
      exceptions: event.error.exceptions.map((each) => ({ ...each, message: REDACTED })),
    },
  };
}

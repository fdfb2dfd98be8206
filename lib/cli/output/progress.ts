import { counted, seconds } from '../../common/formatting.js';
import { detailsOf, rowsWritten, type PipelineEvent } from '../../ports/events.js';
import { summarize, type DatasetReport } from '../../update/report/summary.js';
import { statusText } from './report.js';
import { say, stderrColors } from './terminal.js';

export interface Progress {
  onEvent: (event: PipelineEvent) => void;
  stop: () => void;
}

const SPINNER = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';
const FRAME_MS = 100;

/** Shows an update as it runs. On a terminal it redraws in place, and anywhere else it prints a line for each step. */
export function showProgress(): Promise<Progress> {
  return process.stderr.isTTY && process.env.TERM !== 'dumb' ? liveProgress() : Promise.resolve(lineProgress());
}

function lineProgress(): Progress {
  return {
    onEvent(event) {
      const { status, metrics } = detailsOf(event).flow_progress ?? {};
      if (metrics) say(`${event.origin.flow_name}: wrote ${counted(rowsWritten(metrics), 'row')}`);
      else if (status === 'STARTING' || status === 'FAILED') say(`${event.origin.flow_name}: ${status.toLowerCase()}`);
      else if (status === 'SKIPPED' || event.message.startsWith('trying again'))
        say(`${event.origin.flow_name}: ${event.message}`);
    },
    stop() {},
  };
}

async function liveProgress(): Promise<Progress> {
  const draw = (await import('log-update')).createLogUpdate(process.stderr, { showCursor: true });
  const events: PipelineEvent[] = [];
  const began = Date.now();
  let [summarized, datasets]: [number, DatasetReport[]] = [0, []];
  const timer = setInterval(() => {
    if (summarized < events.length) [summarized, datasets] = [events.length, summarize('', events).datasets];
    const spinner = stderrColors.cyan(SPINNER[Math.floor(Date.now() / FRAME_MS) % SPINNER.length]);
    const open = datasets.filter(({ status }) => ['QUEUED', 'STARTING', 'RUNNING'].includes(status));
    const shown =
      datasets.length < (process.stderr.rows || 24) - 2 ? datasets : open.filter(({ status }) => status !== 'QUEUED');
    const width = Math.max(0, ...shown.map(({ name }) => name.length));
    const lines = shown.map(
      (dataset) =>
        `  ${dataset.name.padEnd(width)}  ${statusText(dataset, stderrColors)}${dataset.rows === null ? '' : `, ${counted(dataset.rows, 'row')}`}`,
    );
    const done =
      datasets.length === 0
        ? 'Waiting for the update to start'
        : `${datasets.length - open.length} of ${counted(datasets.length, 'dataset')} done`;
    draw([`${spinner} ${done}, ${seconds(Date.now() - began)}`, ...lines].join('\n'));
  }, FRAME_MS);
  return {
    onEvent: (event) => void events.push(event),
    stop() {
      clearInterval(timer);
      draw.clear();
    },
  };
}

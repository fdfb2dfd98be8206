import { text } from 'node:stream/consumers';
import type { TaskQueue } from '../../../lib/ports/task-runner.js';
import type { SourcePlanner } from '../../../lib/sources/interface/planner.js';
import { stagedFile } from '../../../lib/sources/staging.js';
import { BIGINT } from '../../../lib/sql/types.js';
import type { Extent } from '../../../lib/state/format/repair.js';
import type { Stage } from '../../../lib/state/format/sources.js';
import type { Position } from '../../../lib/state/format/table.js';
import type { CounterRead } from './definition.js';

interface CounterPosition extends Position {
  reached?: number;
}

interface CounterStage extends Stage {
  after: number;
  upTo: number;
}

type CounterExtent = Extent & Omit<CounterStage, 'helper'>;

export interface CounterTask extends Omit<CounterStage, 'helper'> {
  output: string;
}

const COLUMNS = [{ name: 'n', type: BIGINT }];
const NUMBERS_PER_BATCH = 3;

const QUEUE: TaskQueue<CounterTask, void> = {
  source: 'counter',
  workerName: 'counter',
  idPrefix: 'counter-',
  remedy: 'count less far',
  keepsAnswer: () => false,
  outputOf: ({ output }) => output,
};

export const counterPlanner: SourcePlanner<CounterRead, CounterPosition, CounterStage, CounterExtent> = {
  inputIsFixed: true,
  nextColumns: async () => ({ columns: COLUMNS }),
  knownColumns: async () => COLUMNS,

  async plan({ path, stream }, { ports, previous, newHelper }) {
    const end = Number(await text(await ports.sources.read(path)));
    const after = stream ? (previous?.reached ?? 0) : 0;
    const upTo = stream ? Math.min(end, after + NUMBERS_PER_BATCH) : end;
    const position = stream ? { streamed: upTo > 0, reached: upTo } : { version: String(end) };
    const slice = { columns: COLUMNS, position, more: upTo < end, amount: { messages: upTo - after } };
    if (upTo === after) return slice;
    const { helper, from } = newHelper();
    return { ...slice, rows: { from, columns: COLUMNS }, stage: { helper, after, upTo }, extent: { after, upTo } };
  },

  replay: {
    async plan(_, reads, { previous = {}, newHelper }) {
      const [{ after }, { upTo }] = [reads[0].extent, reads.at(-1)!.extent];
      const { helper, from } = newHelper();
      const rows = { from, columns: COLUMNS };
      return {
        columns: COLUMNS,
        rows,
        stage: { helper, after, upTo },
        position: previous,
        amount: { messages: upTo - after },
      };
    },
    // Numbers are never lost, and no release has counted without keeping records.
    losses: async () => [],
    unrecorded: async () => undefined,
    names: (_, { after, upTo }) => [`the numbers ${after + 1} to ${upTo}`],
  },

  async stage({ after, upTo }, folder, { runTasks }) {
    await runTasks(QUEUE, [{ after, upTo, output: stagedFile(folder, 0) }]);
    return { columns: COLUMNS, warnings: [] };
  },
};

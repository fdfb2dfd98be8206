import * as z from 'zod';
import { checkedOptions } from '../common/checked-options.js';
import { UsageError } from '../common/errors.js';
import { suggest } from '../common/suggest.js';
import { isNumeric } from '../sql/coercion.js';
import { typeName } from '../sql/types.js';
import { toText } from '../sql/values.js';
import { stepText } from '../update/repair/describe.js';
import type { Description, Routes, Rows } from './api.js';
import type { PipelineHost } from './host.js';
import { Monitor } from './monitor.js';
import { repairFrom, TABLE } from './requests.js';
import { UpdateViews } from './update-views.js';

const MOST_ROWS = 1000;
const TABLES = z.array(TABLE).default([]);

/** `signal` aborts when the page no longer waits for the answer. */
export type Handlers = { [Route in keyof Routes]: Handler<Routes[Route]['gives']> };
type Handler<Answer> = (given: unknown, signal: AbortSignal) => Promise<Answer>;

function taking<Shape extends z.ZodRawShape, Answer>(
  shape: Shape,
  answer: (options: z.output<z.ZodObject<Shape>>, signal: AbortSignal) => Promise<Answer>,
): Handler<Answer> {
  return (given, signal) => answer(checkedOptions(z.strictObject(shape), given), signal);
}

export async function handlersFor(host: PipelineHost): Promise<Handlers> {
  const reader = await host.reader();
  const views = new UpdateViews(reader);
  const monitor = new Monitor(host, reader, views);
  let shown: Description | undefined;

  const rowsOf = async (sql: string, ownTablesOnly: boolean, signal: AbortSignal): Promise<Rows> => {
    const { columns, rows } = await (await host.reader(signal)).query(sql, { mostRows: MOST_ROWS + 1, ownTablesOnly });
    return {
      columns: columns.map(({ name, type }) => ({ name, type: typeName(type), isNumeric: isNumeric(type) })),
      rows: rows.slice(0, MOST_ROWS).map((row) => columns.map(({ type }, index) => toText(row[index]!, type))),
      isCut: rows.length > MOST_ROWS,
    };
  };

  return {
    'GET /api/definition': taking({}, async () => ({ ...(shown = await host.describe()), place: host.place })),
    'GET /api/status': taking({}, () => monitor.status()),
    'GET /api/updates': taking({ limit: z.coerce.number().int().min(1).default(50) }, ({ limit }) =>
      reader.history(limit),
    ),
    'GET /api/update': taking({ id: z.string() }, ({ id }) => views.named(id)),
    'GET /api/events': taking({ update: z.string() }, ({ update }) => reader.events(update, 0)),
    'GET /api/runs': taking({ dataset: z.string() }, ({ dataset }) => views.runsOf(dataset)),
    'POST /api/query': taking({ sql: z.string() }, ({ sql }, signal) => rowsOf(sql, true, signal)),
    'POST /api/saved-query': taking({ name: z.string() }, async ({ name }, signal) => {
      const { savedQueries } = (shown ?? (await host.describe())).graph;
      const saved = savedQueries.find((query) => query.name === name);
      const names = savedQueries.map((query) => query.name);
      if (!saved) throw new UsageError(`there is no saved query "${name}"${suggest(name, names)}`);
      return rowsOf(saved.query.sql, false, signal);
    }),
    'POST /api/start': taking(
      {
        refresh: TABLES,
        fullRefresh: TABLES,
        fullRefreshAll: z.boolean().default(false),
        cascade: z.boolean().optional(),
      },
      (selection) => monitor.start(selection).then(() => ({})),
    ),
    'POST /api/dry-run': async (given, signal) => {
      const { steps, warnings } = await host.previewRepair(repairFrom(given), signal);
      return { steps: steps.map((step) => ({ ...step, text: stepText(step) })), warnings };
    },
    'POST /api/repair': async (given) => {
      await monitor.repair(repairFrom(given));
      return {};
    },
    'POST /api/stop': taking({}, () => monitor.stop().then(() => ({}))),
  };
}

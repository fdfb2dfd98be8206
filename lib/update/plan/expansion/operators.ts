import type { Operator } from '../../../pipeline/resolve/streams.js';
import type { TableRef } from '../../../ports/engine.js';
import { aggregateInputs } from '../../../sql/aggregate-inputs.js';
import type { Query, Relation, Span } from '../../../sql/ast.js';
import { identifier } from '../../../sql/quote.js';
import { relationName } from '../../../sql/rewrite.js';
import { WINDOWS } from '../../../sql/time-windows.js';
import type { Field } from '../../../sql/types.js';
import type { Waypoint } from '../../../state/format/write.js';
import { columnList } from '../../../write/batch.js';
import { both, type Expanded, type TwoTexts } from './query-editor.js';

// An operator that needs earlier rows is cut out of its query. What it takes in is stored for the batch and then added to
// a table that remembers it, and the query is pointed at those two.

/** The rows that an operator takes in. */
export interface Intake {
  columns: Field[];
  /** This batch's. */
  fresh: Expanded;
  /** Those of all earlier batches. */
  earlier: Expanded;
}

export type Handling = Pick<Waypoint, 'duplicates' | 'late' | 'forgettable'>;

/** Stores a query's rows. `signature` is what cannot change without making the remembered ones wrong. */
export type TakeIn = (
  rows: Expanded,
  signature: unknown,
  handling?: (columns: Field[], remembered: TableRef, earlier: string) => Handling,
) => Promise<Intake>;

export async function expandOperator(operator: Operator, query: Query, texts: TwoTexts, takeIn: TakeIn): Promise<void> {
  if (operator.kind === 'aggregate') return expandAggregate(operator, query, texts, takeIn);
  if (operator.kind === 'join') return expandJoin(operator, texts, takeIn);
  const { select } = operator;
  // Without the keyword, so that the duplicates are counted.
  const keyword = { start: select.start, end: select.items[0]!.start, text: 'SELECT ' };
  const rows = texts.standalone(
    select,
    both((text) => texts.render(text, select, [keyword])),
  );
  const { fresh } = await takeIn(rows, 'distinct', (keys, seenIn) => ({ duplicates: { keys, seenIn } }));
  texts.edit(select, fresh);
}

function everything({ fresh, earlier }: Intake): Expanded {
  return both((text) => `${earlier[text]} UNION ALL ${fresh[text]}`);
}

async function expandAggregate(
  { select, closing }: Operator & { kind: 'aggregate' },
  query: Query,
  texts: TwoTexts,
  takeIn: TakeIn,
): Promise<void> {
  const { columns, edits } = aggregateInputs(query, select);
  if (closing && !columns.has(closing.time)) columns.set(closing.time, identifier(closing.time));
  const input: Span = { start: select.fromSpan!.start, end: (select.where ?? select.fromSpan!).end };
  const items = ['1 AS "__row"', ...[...columns].map(([name, sql]) => `${sql} AS ${identifier(name)}`)].join(', ');
  const rows = texts.standalone(
    select,
    both((text) => `SELECT ${items} FROM ${texts.render(text, input)}`),
  );

  const closedBy = (table: string): string => {
    const { time, windowed, delaySeconds } = closing!;
    const end = windowed ? `${identifier(WINDOWS.window)}."end"` : identifier(time);
    return `${end} <= (SELECT date_add('second', ${-delaySeconds}, max(${identifier(time)})) FROM (${table}))`;
  };
  // A group that the watermark has passed is written and forgotten, and a row that comes for it afterwards is late.
  // The latest row always stays, since it holds the watermark.
  const windows = closing?.windowed ? texts.render('shape', leafOf(select.from!)) : undefined;
  const signature = [[...columns.keys()].sort(), closing, windows];
  const intake = await takeIn(rows, signature, (_, __, earlier) =>
    closing
      ? {
          late: closedBy(earlier),
          forgettable: `${closedBy(earlier)} AND ${identifier(closing.time)} < (SELECT max(${identifier(closing.time)}) FROM (${earlier}))`,
        }
      : {},
  );
  const all = everything(intake);
  texts.edit(
    input,
    both(
      (text) =>
        `(${all[text]}) AS "__rows"${closing ? ` WHERE ${closedBy(all[text])} AND NOT coalesce(${closedBy(intake.earlier[text])}, false)` : ''}`,
    ),
  );
  for (const edit of edits)
    texts.edit(
      edit,
      both(() => edit.text),
    );
}

function leafOf(relation: Relation): Relation {
  return relation.kind === 'join' ? relation.right : relation;
}

/** New pairs are the new left rows with all right rows, and the earlier left rows with the new right rows. */
async function expandJoin(
  { select, sides }: Operator & { kind: 'join' },
  texts: TwoTexts,
  takeIn: TakeIn,
): Promise<void> {
  const spans = sides.map((side): Span => ({
    start: side.start,
    end: ('alias' in side && side.alias ? side.alias : side).end,
  }));
  const intakes: Intake[] = [];
  for (const span of spans)
    intakes.push(
      await takeIn(
        texts.standalone(
          select,
          both((text) => `SELECT * FROM ${texts.render(text, span)}`),
        ),
        'join',
      ),
    );
  const [left, right] = intakes as [Intake, Intake];
  const joining = (pair: Expanded[], text: keyof Expanded): string =>
    texts.render(
      text,
      select,
      pair.map((rows, index) => ({
        ...spans[index]!,
        text: `(${rows[text]}) AS ${identifier(relationName(sides[index]!)!)}`,
      })),
    );
  texts.edit(
    select,
    both(
      (text) =>
        `SELECT * FROM (${joining([left.fresh, everything(right)], text)} UNION ALL ${joining([left.earlier, right.fresh], text)})`,
    ),
  );
}

export function selectAll(columns: Field[], table: string): string {
  return `SELECT ${columnList(columns)} FROM ${table}`;
}

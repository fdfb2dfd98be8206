import { columnsNamed } from '../../../pipeline/columns/flow-columns.js';
import type { Operator } from '../../../pipeline/resolve/streams.js';
import type { TableRef } from '../../../ports/catalog.js';
import { aggregateInputs } from '../../../sql/aggregate-inputs.js';
import { ownNodes } from '../../../sql/analysis.js';
import type { Join, Select, Span } from '../../../sql/ast.js';
import { conjuncts } from '../../../sql/incremental/columns.js';
import type { Occurrence } from '../../../sql/occurrences.js';
import { identifier } from '../../../sql/quote.js';
import { relationName, type Edit } from '../../../sql/rewrite.js';
import { WINDOWS } from '../../../sql/time-windows.js';
import type { Field } from '../../../sql/types.js';
import type { OperatorSignature, WindowSignature } from '../../../state/fingerprints.js';
import type { Intermediate } from '../../../state/format/write.js';
import { columnList } from '../../../write/batch.js';
import { both, type Expanded, type QueryEditor } from './query-editor.js';
import { expandSessions } from './sessions.js';
import { bucketMatches, withinReach } from './time-buckets.js';
import { timeGap } from './time-gap.js';

// An operator that needs earlier rows is cut out of its query. What it takes in is stored for the batch and then added to
// a table that remembers it, and the query is pointed at those two.

/** Narrowing a join doubles its text, which must leave room within Athena's limit for the statement around it. */
const LONGEST_NARROWED = 80_000;

/** An intake holds the rows that an operator takes in. */
export interface Intake {
  columns: Field[];
  /** The fresh rows come from this batch. */
  fresh: Expanded;
  /** The earlier rows come from all the batches before this one. */
  earlier: Expanded;
}

export type Handling = Pick<Intermediate, 'duplicates' | 'late' | 'forgettable'>;

/** Describes the table in which an operator remembers its rows. */
interface Memory {
  columns: Field[];
  remembered: TableRef;
  /** In a replay, only the rows that meet this condition came before the batch. */
  among?: string;
  /** These queries select the rows that came before the batch, and those together with its own once they are stored. */
  earlier: string;
  soFar: string;
}

/** Stores a query's rows for the batch, and remembers them for later ones. */
export type TakeIn = (
  rows: Expanded,
  signature: OperatorSignature,
  handling?: (memory: Memory) => Handling,
) => Promise<Intake>;

export async function expandOperator(
  operator: Operator,
  editor: QueryEditor,
  takeIn: TakeIn,
  windowsOf: (select: Select) => WindowSignature,
): Promise<void> {
  if (operator.kind === 'aggregate' && operator.ofSessions) return expandSessions(operator, editor, takeIn);
  if (operator.kind === 'aggregate') return expandAggregate(operator, editor, takeIn, windowsOf);
  if (operator.kind === 'join') return expandJoin(operator, editor, takeIn);
  if (operator.occurrence) return expandOccurrence(operator, operator.occurrence, editor, takeIn);
  const { select } = operator;
  // The keyword is left out, so that the duplicates are counted.
  const keyword = { start: select.start, end: select.items[0]!.start, text: 'SELECT ' };
  const rows = editor.standalone(
    select,
    both((text) => editor.render(text, select, [keyword])),
  );
  const { fresh } = await takeIn(rows, { kind: 'distinct' }, ({ columns, remembered, among }) => ({
    duplicates: { keys: columns, seenIn: remembered, among },
  }));
  editor.edit(select, fresh);
}

/** Only the first row of each key comes through, so every row is numbered 1. */
async function expandOccurrence(
  { select, within }: Operator & { kind: 'distinct' },
  { item, keys }: Occurrence,
  editor: QueryEditor,
  takeIn: TakeIn,
): Promise<void> {
  const unnumbered = { start: select.items.at(-2)!.end, end: item.end, text: '' };
  const rows = editor.standalone(
    select,
    both((text) => editor.render(text, select, [unnumbered])),
  );
  const { fresh } = await takeIn(rows, { kind: 'distinct' }, ({ columns, remembered, among }) => {
    if (within) columnsNamed(columns, [within.column], "for the stream's watermark");
    return {
      duplicates: { keys: columns.filter(({ name }) => keys.includes(name)), within, seenIn: remembered, among },
    };
  });
  const name = identifier(item.alias.value);
  editor.edit(
    select,
    both((text) => `SELECT *, 1 AS ${name} FROM (${fresh[text]})`),
  );
}

function everything({ fresh, earlier }: Intake): Expanded {
  return both((text) => `${earlier[text]} UNION ALL ${fresh[text]}`);
}

async function expandAggregate(
  { select, closing }: Operator & { kind: 'aggregate' },
  editor: QueryEditor,
  takeIn: TakeIn,
  windowsOf: (select: Select) => WindowSignature,
): Promise<void> {
  const { columns, edits } = aggregateInputs(editor.query, select);
  if (closing && !columns.has(closing.time)) columns.set(closing.time, identifier(closing.time));
  const input: Span = { start: select.fromSpan!.start, end: (select.where ?? select.fromSpan!).end };
  const items = ['1 AS "__row"', ...[...columns].map(([name, sql]) => `${sql} AS ${identifier(name)}`)].join(', ');
  const rows = editor.standalone(
    select,
    both((text) => `SELECT ${items} FROM ${editor.render(text, input)}`),
  );

  const closedBy = (table: string): string => {
    const { time, windowed, delaySeconds } = closing!;
    const end = windowed ? `${identifier(WINDOWS.window)}."end"` : identifier(time);
    return `${end} <= (SELECT date_add('second', ${-delaySeconds}, max(${identifier(time)})) FROM (${table}))`;
  };
  // A group that the watermark has passed is written and forgotten, and a row that comes for it afterwards is late.
  // The latest row always stays, since it holds the watermark.
  const windows = closing?.windowed ? windowsOf(select) : undefined;
  const signature: OperatorSignature = { kind: 'aggregate', columns: [...columns.keys()], closing, windows };
  const intake = await takeIn(rows, signature, ({ earlier, soFar }) =>
    closing
      ? {
          late: closedBy(earlier),
          forgettable: `${closedBy(soFar)} AND ${identifier(closing.time)} < (SELECT max(${identifier(closing.time)}) FROM (${soFar}))`,
        }
      : {},
  );
  const all = everything(intake);
  editor.edit(
    input,
    both(
      (text) =>
        `(${all[text]}) AS "__rows"${closing ? ` WHERE ${closedBy(all[text])} AND NOT coalesce(${closedBy(intake.earlier[text])}, false)` : ''}`,
    ),
  );
  for (const edit of edits)
    editor.edit(
      edit,
      both(() => edit.text),
    );
}

/** New pairs are the new left rows with all right rows, and the earlier left rows with the new right rows. */
async function expandJoin(
  { select, sides }: Operator & { kind: 'join' },
  editor: QueryEditor,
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
        editor.standalone(
          select,
          both((text) => `SELECT * FROM ${editor.render(text, span)}`),
        ),
        { kind: 'join' },
      ),
    );
  const [left, right] = intakes as [Intake, Intake];
  const named = sides.map((side, index) => ({ name: relationName(side)!, columns: intakes[index]!.columns }));
  const joining = (text: keyof Expanded, pair: string[], more: Edit[] = []): string =>
    editor.render(text, select, [
      ...pair.map((rows, index) => ({ ...spans[index]!, text: `(${rows}) AS ${identifier(named[index]!.name)}` })),
      ...more,
    ]);
  const united = (parts: string[]): string => `SELECT * FROM (${parts.join(' UNION ALL ')})`;
  const plain = both((text) =>
    united([
      joining(text, [left.fresh[text], everything(right)[text]]),
      joining(text, [left.earlier[text], right.fresh[text]]),
    ]),
  );

  const { on } = ownNodes(select).find((node): node is Join => node.kind === 'join' && node.left === sides[0])!;
  const gap = timeGap([...conjuncts(on), ...conjuncts(select.where)], named);
  if (!gap) return editor.edit(select, plain);
  const condition = on ?? select.where!;
  const pairs = [
    [left.fresh.sql, `${withinReach(gap, 1, right.earlier.sql, left.fresh.sql)} UNION ALL ${right.fresh.sql}`],
    [withinReach(gap, 0, left.earlier.sql, right.fresh.sql), right.fresh.sql],
  ];
  // Each bucket has its own copy of the SELECT, because a column for it would show in `*`.
  const narrowed = united(
    bucketMatches(gap, named).flatMap((match) => {
      const text = `(${editor.render('sql', condition)}) AND ${match} `;
      return pairs.map((pair) => joining('sql', pair, [{ start: condition.start, end: condition.end, text }]));
    }),
  );
  // The shape stays as it is, since stored fingerprints may have been made from it.
  editor.edit(select, narrowed.length > LONGEST_NARROWED ? plain : { ...plain, sql: narrowed });
}

export function selectAll(columns: Field[], table: string): string {
  return `SELECT ${columnList(columns)} FROM ${table}`;
}

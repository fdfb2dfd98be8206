import type { Operator } from '../../../pipeline/resolve/streams.js';
import { comparable, rowText } from '../../../sql/comparing.js';
import { identifier } from '../../../sql/quote.js';
import { SESSION, withSessions } from '../../../sql/sessions.js';
import type { Field } from '../../../sql/types.js';
import { columnList } from '../../../write/batch.js';
import type { TakeIn } from './operators.js';
import { both, type QueryEditor } from './query-editor.js';

/**
 * Remembers the rows of sessions. Without a watermark the query then sees all of them. With one, it sees those of the
 * sessions that the watermark has just passed, which are then forgotten, so that no later row can reopen them.
 */
export async function expandSessions(
  { select, closing }: Operator & { kind: 'aggregate' },
  editor: QueryEditor,
  takeIn: TakeIn,
): Promise<void> {
  const rows = editor.standalone(
    select,
    both((text) => editor.render(text, select)),
  );
  const watermarkOf = (sql: string): string =>
    `(SELECT date_add('second', ${-closing!.delaySeconds}, max(${identifier(SESSION.time)})) FROM (${sql}))`;
  const keysIn = (columns: Field[]): Field[] => columns.filter(({ name }) => name.startsWith(SESSION.key));
  const closedIn = (sql: string, columns: Field[]): string =>
    `(${withSessions(`(${sql})`, comparable(keysIn(columns)))}) WHERE ${identifier(SESSION.end)} <= ${watermarkOf(sql)}`;
  const names = select.items.flatMap((item) =>
    item.kind === 'star'
      ? []
      : (item.alias?.value ?? (item.expression.kind === 'field' ? item.expression.name.value : [])),
  );
  const { columns, earlier, fresh } = await takeIn(rows, { kind: 'aggregate', columns: names, closing }, (memory) => {
    if (!closing) return {};
    const identity = rowText([...keysIn(memory.columns), memory.columns.find(({ name }) => name === SESSION.time)!]);
    return {
      late: `${identifier(SESSION.until)} <= ${watermarkOf(memory.earlier)}`,
      forgettable: `${identity} IN (SELECT ${identity} FROM ${closedIn(memory.soFar, memory.columns)})`,
    };
  });
  editor.edit(
    select,
    both((text) => {
      const all = `${earlier[text]} UNION ALL ${fresh[text]}`;
      return closing ? `SELECT ${columnList(columns)} FROM ${closedIn(all, columns)}` : all;
    }),
  );
}

import { dialectOf, queryOf, type AthenaFlow } from '../../../pipeline/dialects.js';
import type { Flow } from '../../../pipeline/graph.js';
import type { Expression, Relation, Select } from '../../../sql/ast.js';
import { queryFromText } from '../../../sql/parse/query.js';
import { tokenize } from '../../../sql/parse/tokens.js';
import { applyEdits, leaves, relationName, type Edit } from '../../../sql/rewrite.js';
import { timeWindowCalls, timeWindowOf, WINDOWS } from '../../../sql/time-windows.js';
import { descendants } from '../../../sql/walk.js';
import type { WindowSignature } from '../../../state/fingerprints.js';
import { releasedWindowSql } from '../../../state/released-window.js';
import type { QueryEditor } from './query-editor.js';

/** Tells what the time window of an aggregating SELECT means, whatever SQL has been generated for it. */
export function windowSignature(
  written: Flow,
  { withWindowCalls }: AthenaFlow,
  editor: QueryEditor,
  select: Select,
): WindowSignature {
  const isWindows = (relation: Relation): boolean => relationName(relation) === WINDOWS.relation;
  const relations = descendants(editor.query)
    .flatMap((node) => (node.kind === 'select' ? leaves(node.from).filter(isWindows) : []))
    .sort((a, b) => a.start - b.start);
  const own = leaves(select.from).find(isWindows)!;
  const index = relations.indexOf(own);
  const windows = timeWindowCalls(queryFromText(withWindowCalls)).map((call) => timeWindowOf(withWindowCalls, call));
  const window = windows[index];
  const from = select.from!;
  const releasedSql = (): string =>
    editor.render(
      'shape',
      from.kind === 'join' ? from.right : from,
      window ? [{ start: own.start, end: own.end, text: releasedWindowSql(window) }] : [],
    );
  // The user has written the relation out, so its text is theirs.
  if (!window) return { meaning: [{ time: releasedSql(), length: 0, slide: 0, offset: 0 }], releasedSql };

  // A translation may repeat a SELECT, and then only all the query's times together are sure to hold this one.
  const times = timesAsWritten(written);
  return {
    meaning: (times.length === windows.length ? [times[index]!] : times).map((time) => ({ ...window, time })),
    releasedSql,
  };
}

/** Returns the time of each window as the user wrote it, in a spelling that only a change of its meaning alters. */
function timesAsWritten({ query, written }: Flow): string[] {
  const { sql } = written ?? query;
  const parsed = queryOf({ ...query, sql });
  const selects = descendants(parsed).filter((node) => node.kind === 'select');
  return timeWindowCalls(parsed).map(({ args: [time] }) => {
    const select = selects
      .filter(({ start, end }) => start <= time!.start && time!.end <= end)
      .sort((a, b) => b.start - a.start)[0];
    const text = applyEdits(sql, time!, qualifierEdits(time!, select));
    const words = tokenize(text, dialectOf(query)).map(({ kind, text }) =>
      kind === 'string' ? JSON.stringify(text) : text.toLowerCase(),
    );
    // Brackets around a lone column mean nothing.
    return words.join('').replace(/^\(+([^()]*?)\)+$/, '$1');
  });
}

/** Names a column's relation by its place in FROM, so that an alias can change. The first relation needs no name. */
function qualifierEdits(time: Expression, select: Select | undefined): Edit[] {
  const relations = leaves(select?.from).map(relationName);
  return descendants(time).flatMap((node) => {
    if (node.kind !== 'field' || node.base.kind !== 'column') return [];
    const index = relations.indexOf(node.base.name.value);
    return index < 0
      ? []
      : [{ start: node.base.name.start, end: node.name.start, text: index === 0 ? '' : `__${index}.` }];
  });
}

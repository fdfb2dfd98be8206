import { queryOf, type AthenaFlow } from '../../../pipeline/dialects.js';
import type { Flow } from '../../../pipeline/graph.js';
import type { Relation, Select } from '../../../sql/ast.js';
import { queryFromText } from '../../../sql/parse/query.js';
import { leaves, relationName } from '../../../sql/rewrite.js';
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

const ATHENA_TOKENS = /('[^']*')|--[^\n]*|\/\*.*?\*\/|[\s"]|(\w+)/gs;
/** Databricks has strings in either quote, with backslash escapes, and quotes names with backticks. */
const DATABRICKS_TOKENS = /('(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")|--[^\n]*|\/\*.*?\*\/|[\s`]|(\w+)/gs;

/** Returns the time of each window as the user wrote it. Outside its strings it loses spaces, comments, quotes and capitals. */
function timesAsWritten({ query, written }: Flow): string[] {
  const sql = written?.sql ?? query.sql;
  const tokens = query.databricks ? DATABRICKS_TOKENS : ATHENA_TOKENS;
  return timeWindowCalls(queryOf({ ...query, sql })).map(({ args: [time] }) =>
    sql
      .slice(time!.start, time!.end)
      .replace(tokens, (_, text?: string, word?: string) => text ?? word?.toLowerCase() ?? ''),
  );
}

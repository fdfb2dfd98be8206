import { expect, it } from 'vitest';
import { historiesDiffer } from '../../lib/aws/glue/snapshots.js';

/** Each commit is given by its operation, or as null if its snapshot has expired. */
function history(commits: (string | null)[], current = commits.length, uuid = 'a') {
  const snapshots = commits.flatMap((operation, index) =>
    operation ? [{ 'sequence-number': index + 1, summary: { operation } }] : [],
  );
  return { 'table-uuid': uuid, 'last-sequence-number': commits.length, 'current-snapshot-id': current, snapshots };
}

it.each([
  ['compaction', history(['append', 'append', 'replace']), false],
  ['the expiry of an earlier snapshot', history([null, 'append']), false],
  ['a delete before a compaction', history(['append', 'append', 'delete', 'replace']), true],
  ['an expired commit before a compaction', history([null, null, null, 'replace']), true],
  ['a rollback', history(['append', 'append'], 1), true],
  ['another table of the same name', history(['append', 'append'], 2, 'b'), true],
])('%s is told apart by whether it may have changed rows', (_, now, differs) => {
  expect(historiesDiffer(history(['append', 'append']), now)).toBe(differs);
});

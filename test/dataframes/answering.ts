import { NotLocalError, UserError } from '../../lib/common/errors.js';
import type { QueryResult } from '../../lib/sql/values.js';
import { FAILS, queryAnswer, type Answer } from '../sql/athena/answers.js';
import { athenaSqlOf, type FrameCase, type Recording } from './cases.js';

/** These errors are faults of the translation, and must never pass for a failure that Spark shares. */
const BROKEN = /(Binder|Parser|Catalog|INTERNAL|FATAL) Error|SYNTAX_ERROR|expected .* but found/;

/** Returns an engine's answer to a case. A failure counts as an answer only where Spark fails too. */
export async function answerOn(
  query: (sql: string) => Promise<QueryResult>,
  each: FrameCase,
  recording: Recording,
): Promise<Answer> {
  try {
    const { columns, rows } = await query(athenaSqlOf(each, recording));
    return queryAnswer({ ...each, sql: '', onTrino: '' }, { kind: 'row', fields: columns }, rows);
  } catch (error) {
    const isFailure = error instanceof UserError && !(error instanceof NotLocalError) && !BROKEN.test(error.message);
    if (isFailure && recording.answer === FAILS) return FAILS;
    throw error;
  }
}

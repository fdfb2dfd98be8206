import { messageOf, NotLocalError, SqlError } from '../../../common/errors.js';
import { sqlJsonFunctions } from '../json/path-functions.js';
import { regexFunctions } from '../regex/matching.js';
import { MARKS } from './call.js';
import { numberFunctions } from './numbers.js';
import { textFunctions } from './texts.js';
import { timeFunctions } from './times.js';

/** A Node function throws SqlError where Athena fails, and NotLocalError where it cannot give Athena's answer. */
export type NodeFunction = (...args: string[]) => string | null;

const FUNCTIONS = { ...regexFunctions, ...sqlJsonFunctions, ...numberFunctions, ...textFunctions, ...timeFunctions };

const BY_NAME: Record<string, NodeFunction> = FUNCTIONS;

export type NodeFunctionName = keyof typeof FUNCTIONS;

/** Answers one row, which holds a function's name and its arguments. */
export function answer(row: (string | null)[]): string | null {
  if (row.includes(null)) return null;
  const [name, ...args] = row.map((text) => text!.slice(1));
  try {
    const result = BY_NAME[name!]!(...args);
    return result === null ? null : MARKS.value + result;
  } catch (error) {
    // A fault of our own must not pass for one of Athena's, which TRY would turn into NULL.
    const isFailure = error instanceof SqlError && !(error instanceof NotLocalError);
    return (isFailure ? MARKS.failure : MARKS.refusal) + messageOf(error);
  }
}

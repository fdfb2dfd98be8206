// What DuckDB cannot do exactly is done in Node, through one scalar function from texts to a text. The function gives
// NULL if any argument is NULL. It is slower than DuckDB's own functions and has one thread, so common cases stay in
// SQL.
import { evaluated } from '../binding.js';
import { failure, refusalOf } from '../failures.js';
import type { NodeFunctionName } from './functions.js';

export const NODE_FUNCTION = 'lakeline_node';

/** A mark starts each answer. Arguments start with `value` too, as the driver would drop a byte order mark. */
export const MARKS = { value: '=', failure: '!', refusal: '?' } as const;

function marked(name: NodeFunctionName, args: string[]): string {
  const texts = args.map((sql) => `'${MARKS.value}' || CAST(${sql} AS VARCHAR)`);
  return `CAST(${NODE_FUNCTION}('${MARKS.value}${name}', ${texts.join(', ')}) AS VARCHAR)`;
}

/** Builds a call that cannot fail. */
export function inNode(name: NodeFunctionName, ...args: string[]): string {
  return `substr(${marked(name, args)}, 2)`;
}

export function fallibleInNode(name: NodeFunctionName, ...args: string[]): string {
  return evaluated([marked(name, args)], (answer) => {
    const text = `substr(${answer}, 2)`;
    return `CASE WHEN starts_with(${answer}, '${MARKS.failure}') THEN ${failure(text)}
      WHEN starts_with(${answer}, '${MARKS.refusal}') THEN ${refusalOf(text)} ELSE ${text} END`;
  });
}

/** Reads an answer that is a JSON array of texts and nulls. */
export function textList(answer: string): string {
  return `json_extract_string(${answer}, '$[*]')`;
}

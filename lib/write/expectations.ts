import { UserError } from '../common/errors.js';
import type { Engine } from '../ports/engine.js';
import type { Violation } from '../ports/events.js';
import { bracketed, identifier, literal } from '../sql/quote.js';
import type { Field } from '../sql/types.js';
import { recordJson } from '../sql/values.js';
import type { Rule } from '../state/format/write.js';
import { columnList } from './batch.js';

/** Every message that quotes a rule's record has these words, by which an erasure finds it. */
export const QUOTES_RECORD = 'a record breaks the expectation';

export class ExpectationViolation extends UserError {
  override name = 'ExpectationViolation';

  constructor(
    readonly violation: Violation,
    advice = 'Correct the rule or the query, and run again',
  ) {
    const { dataset, expectations, record } = violation;
    super(`${QUOTES_RECORD} ${expectations.join(' and ')} of ${dataset}: ${record}. ${advice}`);
  }
}

const LONGEST_RECORD_SHOWN = 20_000;

/** Names the column that holds a rule's result. */
export function passed(ruleIndex: number): string {
  return `"__passed_${ruleIndex}"`;
}

/** Returns the condition on stored results that a row passes every rule with this action. */
export function passesAll(rules: Rule[], action: Rule['action']): string {
  return `(${rules.flatMap((rule, index) => (rule.action === action ? [passed(index)] : [])).join(' AND ') || 'true'})`;
}

/** Returns SQL for an array of the names of the rules that a stored row breaks. */
export function failedRules(rules: Rule[]): string {
  return [
    'CAST(ARRAY[] AS array(varchar))',
    ...rules.map(({ name }, index) => `filter(ARRAY[${literal(name)}], name -> NOT ${passed(index)})`),
  ].join(' || ');
}

/** Selects a query's rows less those that drop rules reject, for a view that is read from outside the pipeline. */
export function withoutDropped(dataset: string, sql: string, rules: Rule[]): string {
  const conditions = rules.filter(({ action }) => action === 'drop').map((rule) => bracketed(rule.sql));
  return conditions.length === 0
    ? sql
    : `SELECT * FROM ${bracketed(sql)} AS ${identifier(dataset)} WHERE ${conditions.join(' AND ')}`;
}

/** Returns one of the stored rows in `table` that break a fail rule. */
export async function firstViolation(
  engine: Engine,
  dataset: string,
  table: string,
  columns: Field[],
  rules: Rule[],
): Promise<Violation> {
  const items = [columnList(columns), ...rules.map((_, index) => passed(index))];
  const [row] = (
    await engine.query(`SELECT ${items.join(', ')} FROM ${table} WHERE NOT ${passesAll(rules, 'fail')} LIMIT 1`)
  ).rows;
  const record = recordJson(row!, columns);
  return {
    dataset,
    expectations: rules
      .filter(({ action }, index) => action === 'fail' && row![columns.length + index] === 'false')
      .map(({ name }) => name),
    record: record.length > LONGEST_RECORD_SHOWN ? `${record.slice(0, LONGEST_RECORD_SHOWN)}…` : record,
  };
}

import { UserError } from '../../common/errors.js';
import { sequencePart } from '../../pipeline/cdc/changes.js';
import { holdsNull } from '../../sql/comparing.js';
import { identifier } from '../../sql/quote.js';
import type { Field } from '../../sql/types.js';
import { recordJson } from '../../sql/values.js';
import type { ChangePlan, Evaluation, Rows } from '../../state/format/write.js';
import { columnList, type Batch } from '../batch.js';
import type { EvaluationResult } from '../evaluation.js';
import { OP } from './plan.js';

/** A sign is something to look for among a batch's events. */
interface Sign {
  condition: string;
  /** A sign that fails the flow has a fault: the columns to show of one such event, and the message about them. */
  fault?: { shown: Field[]; message: (record: string) => string };
  warning?: string;
}

const TRUNCATE: Sign = { condition: `${OP} = 'truncate'` };

export function lacksKey({ keys }: ChangePlan): string {
  return `${OP} <> 'truncate' AND (${keys.map(({ name }) => `${identifier(name)} IS NULL`).join(' OR ')})`;
}

function signsOf(columns: Field[], plan: ChangePlan): Sign[] {
  const column = (name: string): Field => columns.find((candidate) => candidate.name === name)!;
  const keys = plan.keys.map(({ name }) => column(name));
  const ofSequence = plan.sequenceNames.flatMap((name, index): Sign[] => {
    const [sql, { type }] = [identifier(sequencePart(index)), column(sequencePart(index))];
    const message = (key: string): string =>
      `the sequence ${name} is NULL for the key ${key}, so that change has no place in the order; give it a value with coalesce, or drop such changes in the source`;
    const numbersAsText = {
      condition: `regexp_like(${sql}, '^[1-9][0-9]{0,6}$')`,
      warning: `the sequence ${name} is text, in which 9 comes after 10; cast it to a number`,
    };
    return [
      { condition: holdsNull(sql, type), fault: { shown: keys, message } },
      ...(type.kind === 'varchar' ? [numbersAsText] : []),
    ];
  });
  // NULL is a key like any other, but not when it stands for one that could not be read.
  const lostKeys = columns
    .filter(({ name }) => plan.rescueColumns.includes(name))
    .map((rescued): Sign => ({
      condition: `${identifier(rescued.name)} IS NOT NULL AND ${lacksKey(plan)}`,
      fault: {
        shown: [rescued],
        message: (record) =>
          `a row has no key because it did not fit its schema: ${record}; repair its file, or drop such rows in the source`,
      },
    }));
  return [TRUNCATE, ...lostKeys, ...ofSequence, { condition: lacksKey(plan) }];
}

/** Adapts an evaluation to change events. Rules are about a table's rows, so deletes and truncates pass untested. */
export function asChanges(evaluation: Evaluation, plan: ChangePlan): Evaluation {
  return {
    ...evaluation,
    exempt: `${OP} <> 'upsert'`,
    watched: signsOf(evaluation.rows.columns, plan).map(({ condition }) => condition),
  };
}

/** Throws if a kept event cannot be applied. */
export async function screenEvents(
  { engine }: Batch,
  plan: ChangePlan,
  kept: Rows,
  { watched }: EvaluationResult,
): Promise<{ truncates: number; nullKeys: boolean; warnings: string[] }> {
  const signs = signsOf(kept.columns, plan);
  const seen = signs.filter((_, index) => watched[index]! > 0);
  for (const { condition, fault } of seen) {
    if (!fault) continue;
    const { rows } = await engine.query(
      `SELECT ${columnList(fault.shown)} FROM (${kept.sql}) WHERE ${condition} LIMIT 1`,
    );
    throw new UserError(fault.message(recordJson(rows[0]!, fault.shown)));
  }
  return {
    truncates: watched[signs.indexOf(TRUNCATE)]!,
    nullKeys: seen.some(({ condition }) => condition === lacksKey(plan)),
    warnings: seen.flatMap(({ warning }) => warning ?? []),
  };
}

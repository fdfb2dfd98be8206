import { isStreaming } from '../../../pipeline/graph.js';
import { dependsOnClock } from '../../../sql/analysis.js';
import { expressionFromText } from '../../../sql/parse/expression.js';
import { queryFromText } from '../../../sql/parse/query.js';
import type { Rule } from '../../../state/format/write.js';
import type { NextBatch } from '../next-batch.js';

/** A stream is due when it has new rows. A flow that reads its input whole is due when that or its result may have changed. */
export function hasNews(next: NextBatch): boolean {
  if (isStreaming(next.flow)) return next.expansion.input.hasNewRows;
  return reasonToRecompute(next, []) !== undefined || changedInputs(next).length > 0;
}

/** Returns the keys of the inputs that are read whole and have changed. */
export function changedInputs({ previous, checkpoint: { positions }, expansion }: NextBatch): string[] {
  return Object.keys(positions).filter(
    (input) => previous?.positions[input]?.version !== positions[input]!.version || expansion.input.retyped.has(input),
  );
}

/** Says why all the rows are to be computed again, whether or not an input has changed. */
export function reasonToRecompute(
  { previous, checkpoint, shape, expansion }: NextBatch,
  ownRules: Rule[],
): string | undefined {
  if (!previous) return 'it has no earlier result to build on';
  if (previous.definition !== checkpoint.definition) return 'its definition or its columns changed';
  const rules = [...ownRules, ...expansion.intermediates.flatMap((view) => view.rules)].filter(
    ({ action }) => action !== 'warn',
  );
  const conditions = rules.map(({ sql }) => expressionFromText(sql));
  return dependsOnClock(queryFromText(shape), conditions) ? 'its rows depend on the time' : undefined;
}

// SQL in the Databricks dialect becomes Athena SQL here, where the columns that it reads are known.
import { athenaCondition, athenaFlow, type AthenaFlow } from '../../../pipeline/dialects.js';
import type { Dataset, Flow } from '../../../pipeline/graph.js';
import { Problems } from '../../../pipeline/problems.js';
import type { Engine } from '../../../ports/engine.js';
import { sourcePlanner } from '../../../sources/registry/planner.js';
import { relationSql, type Replacement } from '../../../sql/rewrite.js';
import type { Field } from '../../../sql/types.js';
import type { Rule } from '../../../state/format/write.js';

/** Translates a flow to Athena SQL, given an empty stand-in for each input. `caveats` say where a value may differ. */
export async function translatedFlow(
  engine: Engine,
  flow: Flow,
  dataset: Dataset,
  shapes: Replacement[],
): Promise<AthenaFlow & { caveats: string[] }> {
  const typesOf = async (shape: Replacement): Promise<Field[]> =>
    shape.types ?? engine.describe(`SELECT * FROM ${relationSql(shape)}`);
  const inputs = flow.query.databricks ? await Promise.all(shapes.map(typesOf)) : [];
  // The check before an update has given the warnings of every flow whose sources could tell their columns then.
  const wasChecked = flow.inputs.every((input) => input.kind === 'dataset' || 'nextColumns' in sourcePlanner(input));
  const problems = wasChecked ? undefined : new Problems();
  const translated = athenaFlow(flow, dataset, inputs, problems);
  const caveats = (problems?.all ?? []).map(
    ({ location, message }) => `${location!.file}:${location!.line}: ${message}`,
  );
  return { ...translated, caveats };
}

/** Returns a dataset's rules in Athena SQL, over rows with these columns. */
export function rulesOf({ name, expectations }: Dataset, columns: Field[]): Rule[] {
  return expectations.map((rule) => ({
    name: rule.name,
    action: rule.action,
    sql: athenaCondition(rule, name, columns),
  }));
}

/** Returns the rules of a view whose rows have this shape. */
export async function viewRules(engine: Engine, dataset: Dataset, shape: string): Promise<Rule[]> {
  const needsTypes = dataset.expectations.some(({ condition }) => condition.databricks);
  return rulesOf(dataset, needsTypes ? await engine.describe(shape) : []);
}

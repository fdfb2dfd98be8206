import { UsageError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import type { CheckedFlow } from '../../pipeline/check/check-types.js';
import { queryOf } from '../../pipeline/dialects.js';
import { datasetNamed, isTable, kindName, type Graph, type Input } from '../../pipeline/graph.js';
import { loadLocalPipeline } from '../../pipeline/load/stand-ins.js';
import { sourceDefinition } from '../../sources/registry/definition.js';
import { identifier } from '../../sql/quote.js';
import { replaceReads, type Replacement } from '../../sql/rewrite.js';
import { BATCH_COLUMN } from '../../sql/storage.js';
import { checkPipeline } from '../../update/inspect/check.js';
import type { ConfOptions } from '../arguments.js';
import { exitCodeOfProblems } from '../exit-codes.js';
import { print, printable, printProblems, say } from '../output/terminal.js';
import { withLocalPipeline } from '../target/local-pipeline.js';

export async function render(folder: string, table: string | undefined, { conf }: ConfOptions): Promise<number> {
  const { graph, problems } = loadLocalPipeline(folder, conf);
  const checked = await withLocalPipeline(folder, 'read', (ports) =>
    checkPipeline({ ...ports, graph }, new Set(), problems),
  );
  problems.allowWhatRunsOnAws();
  const names = graph.datasets.map(({ name }) => name);
  const wanted = table?.toLowerCase();
  if (wanted !== undefined && !names.includes(wanted) && !problems.hasErrors)
    throw new UsageError(`there is no dataset "${wanted}"${suggest(wanted, names)}`);
  printProblems(problems.all);
  for (const { name } of graph.flows.filter(({ target }) => wanted === undefined || target === wanted)) {
    const flow = checked.find((each) => each.flow.name === name);
    if (flow) print(`${flowText(flow, graph)}\n`);
    else say(`${name} is not shown, because its columns are not known.`);
  }
  return exitCodeOfProblems(problems.all);
}

function flowText({ flow, inputs, rules }: CheckedFlow, graph: Graph): string {
  const { name, kind } = datasetNamed(graph, flow.target);
  const comment = (text: string): string => `-- ${printable(text)}`;
  const replacements = flow.inputs.map((input, index) => replacementOf(input, inputs[index]!, graph));
  return [
    comment(
      `${name}: ${kindName(kind)}${flow.name === name ? '' : `, flow ${flow.name}`} (${flow.location.file}:${flow.location.line})`,
    ),
    `${replaceReads(flow.query.sql, queryOf(flow.query), replacements)};`,
    ...rules.map((rule) => comment(`expect ${rule.name} (${rule.action}): ${rule.sql}`)),
  ].join('\n');
}

/** Puts in placeholders for what only an update knows, such as batch numbers and the table of staged files. */
function replacementOf(input: Input, all: CheckedFlow['inputs'][number], graph: Graph): Replacement {
  const columns = { columns: all.filter(({ hidden }) => !hidden), hidden: all.filter(({ hidden }) => hidden) };
  if (input.kind !== 'dataset')
    return {
      ...columns,
      from: identifier(`<${input.stream ? 'new' : 'all'} rows of ${sourceDefinition(input).placeholder(input)}>`),
    };
  const dataset = datasetNamed(graph, input.name);
  if (!isTable(dataset)) return { from: identifier(input.name) };
  const table = input.part === 'changes' ? `<changes of ${input.name}>` : input.part ? dataset.quarantine! : input.name;
  const batch = identifier(BATCH_COLUMN);
  return {
    ...columns,
    from: identifier(table),
    where: input.stream && input.part !== 'changes' ? `${batch} > ? AND ${batch} <= ?` : undefined,
  };
}

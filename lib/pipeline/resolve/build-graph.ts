import { LAYERS } from '../../sql/layout.js';
import type { DatasetDeclaration, Declarations } from '../declarations.js';
import { reportUnknownFunctions } from '../dialects.js';
import {
  datasetsRead,
  prerequisites,
  type Dataset,
  type Flow,
  type Graph,
  type Layer,
  type Location,
} from '../graph.js';
import type { Problems } from '../problems.js';
import { withPropertyOptions } from '../settings/properties.js';
import { checkDataset, checkFlowsAgree, checkFlowTarget, checkName, checkQuarantineName } from './dataset-rules.js';
import { checkAwaited, inRunningOrder } from './flow-order.js';
import { writeOutFunctions } from './own-functions.js';
import { shortenNames, type NameResolver } from './qualified-names.js';
import { checkRenames, withEarlierNames } from './renames.js';
import { completeFlow, resolveInputs, type Names, type ReadingFlow } from './resolve-flow.js';

const MOST_DATASETS = 2000;

/** Resolves declarations into a graph. A dataset with a mistake is left out, and so is all that depends on it. */
export function buildGraph(heading: Pick<Graph, 'name' | 'settings'>, declarations: Declarations): Graph {
  const { problems, broken } = declarations;
  const savedQueries = [...uniquelyNamed(declarations.savedQueries, 'saved query', problems).values()];
  const graph: Graph = { ...heading, datasets: [], flows: [], savedQueries };
  const surplus = declarations.datasets[MOST_DATASETS];
  if (surplus) {
    problems.error(
      surplus.location,
      `a pipeline takes up to ${MOST_DATASETS} datasets; split it, and read one part's tables as existing tables in the other`,
    );
    return graph;
  }

  const resolve = shortenNames(declarations);
  writeOutFunctions(declarations);
  reportUnknownFunctions(declarations);
  const datasets = declaredDatasets(declarations);
  const flows = readingFlows(declarations, datasets, resolve);

  const placed = new Set<string>();
  for (const declared of inDependencyOrder(datasets, flows, problems)) {
    const reading = flows.filter(({ target }) => target === declared.name);
    const sound = !broken.has(declared.name) && checkDataset(declared, reading, problems);
    if (!sound || !prerequisites({ flows }, declared.name).every((input) => placed.has(input))) continue;
    const own = reading.map((flow) => completeFlow(flow, declared, graph, problems));
    if (!own.every((flow) => flow !== undefined)) continue;
    const agreeing = problems.attempt(
      declared.name,
      declared.location,
      () => checkFlowsAgree(declared, own, graph) && inRunningOrder(withEarlierNames(declared, own)),
    );
    if (!agreeing) continue;
    placed.add(declared.name);
    graph.datasets.push({ ...declared, layer: layerOf(declared, own) });
    graph.flows.push(...agreeing);
  }
  checkRenames(graph, problems);
  const missing = [...datasets.values()].filter(({ name }) => !placed.has(name));
  if (problems.hasErrors)
    graph.leftOut = [
      ...broken,
      ...missing.flatMap(({ name, quarantine }) => (quarantine ? [name, quarantine] : [name])),
    ];
  return graph;
}

function declaredDatasets({ datasets, implied, broken, problems }: Declarations): Map<string, DatasetDeclaration> {
  const byName = uniquelyNamed(datasets, 'dataset', problems);
  for (const dataset of implied)
    if (!byName.has(dataset.name) && !broken.has(dataset.name)) byName.set(dataset.name, dataset);
  for (const [name, dataset] of byName) {
    const completed = problems.attempt(name, dataset.location, () => withPropertyOptions(dataset));
    if (completed) byName.set(name, completed);
    else broken.add(name);
  }
  return byName;
}

function readingFlows(
  { datasets: all, flows, broken, problems }: Declarations,
  datasets: Map<string, DatasetDeclaration>,
  resolve: NameResolver,
): ReadingFlow[] {
  const names: Names = { datasets: new Set([...datasets.keys(), ...broken]), quarantines: new Map(), resolve };
  for (const { name, quarantine, location } of datasets.values()) {
    if (quarantine === undefined) continue;
    if (problems.attempt(`${name}: quarantine ${quarantine}`, location, () => checkQuarantineName(quarantine, names)))
      names.quarantines.set(quarantine, name);
  }
  // A dataset that is declared twice brings its flow twice, which is the same mistake.
  const repeats = all
    .filter(({ name, location }) => datasets.get(name)?.location !== location)
    .map(({ location }) => location);
  const declared = uniquelyNamed(
    flows.filter(({ location }) => !repeats.includes(location)),
    'flow',
    problems,
  );
  const flowNames = new Set([...declared.keys(), ...broken]);
  return [...declared.values()].flatMap((flow) => {
    const fits = problems.attempt(
      flow.name,
      flow.location,
      () => checkName(flow.name) && checkFlowTarget(flow, datasets, names.datasets) && checkAwaited(flow, flowNames),
    );
    const reading = fits && problems.attempt(flow.name, flow.query, () => resolveInputs(flow, names));
    if (!reading) broken.add(flow.target);
    return reading ? [reading] : [];
  });
}

function uniquelyNamed<Item extends { name: string; location: Location }>(
  items: Item[],
  what: string,
  problems: Problems,
): Map<string, Item> {
  const byName = new Map<string, Item>();
  for (const item of items) {
    const first = byName.get(item.name)?.location;
    if (first)
      problems.error(
        item.location,
        `${item.name}: a ${what} of this name is already declared at ${first.file}:${first.line}; rename one`,
      );
    else byName.set(item.name, item);
  }
  return byName;
}

function inDependencyOrder(
  datasets: Map<string, DatasetDeclaration>,
  flows: Flow[],
  problems: Problems,
): DatasetDeclaration[] {
  const ordered = new Set<DatasetDeclaration>();
  const visit = (dataset: DatasetDeclaration | undefined, readers: string[]): void => {
    if (!dataset || ordered.has(dataset)) return;
    if (readers.includes(dataset.name)) {
      const cycle = [...readers.slice(readers.indexOf(dataset.name)), dataset.name].join(' → ');
      problems.error(
        dataset.location,
        `${dataset.name}: datasets read each other in a circle, ${cycle}; remove one of these reads`,
      );
      return;
    }
    for (const input of prerequisites({ flows }, dataset.name)) visit(datasets.get(input), [...readers, dataset.name]);
    ordered.add(dataset);
  };
  for (const dataset of datasets.values()) visit(dataset, []);
  return [...ordered];
}

function layerOf({ layer, properties, name, kind }: DatasetDeclaration, flows: Flow[]): Dataset['layer'] {
  const named = (words: string[]): Layer | undefined => LAYERS.find((candidate) => words.includes(candidate));
  const chosen =
    layer ??
    named([properties.quality?.toLowerCase() ?? '']) ??
    named(name.split('_').slice(0, 1)) ??
    named(name.split('_'));
  if (chosen) return chosen;
  if (datasetsRead(flows).length === 0) return 'bronze';
  return kind === 'streaming_table' ? 'silver' : 'gold';
}

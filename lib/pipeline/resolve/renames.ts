import { UserError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import type { DatasetDeclaration } from '../declarations.js';
import { isTable, type Flow, type Graph } from '../graph.js';
import type { Problems } from '../problems.js';
import { renamedFlows } from '../settings/properties.js';
import { checkName } from './dataset-rules.js';

/** Gives a table's flows the earlier names that its properties list. */
export function withEarlierNames(dataset: DatasetDeclaration, flows: Flow[]): Flow[] {
  const [earlier, names] = [renamedFlows(dataset), flows.map(({ name }) => name)];
  const stray = [...earlier.keys()].find((name) => !names.includes(name));
  if (stray !== undefined) throw new UserError(`it has no flow "${stray}" to rename${suggest(stray, names)}`);
  return flows.map((flow) => (earlier.has(flow.name) ? { ...flow, renamedFrom: earlier.get(flow.name) } : flow));
}

/** What is stored under a name can go to one heir only, and only if nothing has that name any longer. */
export function checkRenames({ datasets, flows }: Graph, problems: Problems): void {
  const quarantines = datasets.flatMap(({ quarantine }) => (quarantine === undefined ? [] : [{ name: quarantine }]));
  for (const dataset of datasets.filter(({ renamedFrom }) => renamedFrom !== undefined)) {
    problems.attempt(dataset.name, dataset.location, () => {
      if (!isTable(dataset)) throw new UserError('a view stores nothing to keep; remove renamedFrom');
      checkHeir(dataset, [...datasets.filter((other) => isTable(other) || other.kind === 'view'), ...quarantines]);
    });
  }
  for (const flow of flows.filter(({ renamedFrom }) => renamedFrom !== undefined)) {
    const siblings = flows.filter(({ target }) => target === flow.target);
    problems.attempt(flow.name, flow.location, () => checkHeir(flow, siblings));
  }
}

interface Named {
  name: string;
  renamedFrom?: string;
}

function checkHeir({ name, renamedFrom }: Named, all: Named[]): void {
  if (renamedFrom === '') throw new UserError('renamedFrom is empty; give the earlier name, or remove it');
  checkName(renamedFrom!);
  if (all.some((other) => other.name === renamedFrom))
    throw new UserError(
      `it is renamed from ${renamedFrom}, which is still declared; rename it in one update, and then remove renamedFrom and use the old name again`,
    );
  const rival = all.find((other) => other.name !== name && other.renamedFrom === renamedFrom);
  if (rival) throw new UserError(`${rival.name} is renamed from ${renamedFrom} too; only one can take it over`);
}

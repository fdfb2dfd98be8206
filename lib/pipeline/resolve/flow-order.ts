import { UserError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import type { FlowDeclaration } from '../declarations.js';
import type { Flow } from '../graph.js';

/** Checks the names after DEPENDS ON. */
export function checkAwaited({ name, dependsOn = [], replaceWhere }: FlowDeclaration, flows: Set<string>): true {
  if (dependsOn.length > 0 && replaceWhere) throw new UserError('a REPLACE WHERE flow takes no DEPENDS ON; remove it');
  if (dependsOn.includes(name)) throw new UserError('it depends on itself; remove its name from DEPENDS ON');
  const stray = dependsOn.find((other) => !flows.has(other));
  if (stray !== undefined) throw new UserError(`there is no flow "${stray}" to depend on${suggest(stray, flows)}`);
  return true;
}

/** Puts each of a table's flows after those that it depends on. */
export function inRunningOrder(flows: Flow[]): Flow[] {
  const ordered = new Set<Flow>();
  const visit = (flow: Flow, waiting: Flow[]): void => {
    if (waiting.includes(flow)) {
      const circle = [...waiting.slice(waiting.indexOf(flow)), flow].map(({ name }) => name).join(' → ');
      throw new UserError(`its flows depend on each other in a circle, ${circle}; remove one DEPENDS ON`);
    }
    if (ordered.has(flow)) return;
    for (const other of flows) if (flow.dependsOn?.includes(other.name)) visit(other, [...waiting, flow]);
    ordered.add(flow);
  };
  for (const flow of flows) visit(flow, []);
  return [...ordered];
}

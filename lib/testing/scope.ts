import { flowsInto, type Dataset, type Graph } from '../pipeline/graph.js';
import type { ObjectStore } from '../ports/object-store.js';
import { select } from '../update/run/selection.js';
import type { Selection } from '../update/runtime.js';
import type { GivenRows } from './given/rows.js';
import { givenName } from './input-names.js';
import { partOf, withStandIns, withUpstream } from './stand-in-graph.js';
import type { Subject } from './subject.js';
import { notBuilt, unbuildable } from './unbuildable.js';

/** A scope is what one update of a test runs. */
export interface Scope {
  /** This graph has the stand-ins, and leaves out what cannot be built. */
  buildable: Graph;
  /** Says why each missing dataset is not in `buildable`. */
  lacks: Map<string, string>;
  /** The update needs this part of `buildable`. The given rows need only the columns that this part reads. */
  graph: Graph;
  selection: Selection;
}

export async function scopeOf(
  { graph: definition, only }: Subject,
  given: ReadonlyMap<string, GivenRows>,
  files: ObjectStore,
  asked: Selection,
): Promise<Scope> {
  const whole = withStandIns(definition, given);
  const { refreshed } = select(whole, asked);
  const tested = withUpstream(whole, [...only, ...given.keys()]);
  const lacking = await unbuildable(tested, files);
  const buildable = partOf(tested, (name) => !lacking.has(name));
  const lacks = new Map(lacking);
  for (const { name } of whole.datasets.filter((dataset) => !tested.datasets.includes(dataset)))
    lacks.set(name, 'the option "only" leaves it out; add it there');
  const named = [...asked.refresh, ...asked.fullRefresh];
  const wanted = named.find((name) => lacks.has(name));
  if (wanted !== undefined) throw notBuilt(wanted, lacks);

  // An update that ran none of the definition would pass any test of it.
  if (lacking.size > 0 && buildable.datasets.every(({ name }) => given.has(name))) {
    const readsGiven = (name: string): boolean =>
      flowsInto(definition, name).some(({ inputs }) =>
        inputs.some((input) => given.has(givenName(input, definition) ?? '')),
      );
    throw notBuilt([...lacking.keys()].find(readsGiven) ?? [...lacking.keys()][0]!, lacks);
  }

  const namesOf = (isChosen: (dataset: Dataset) => boolean): string[] =>
    buildable.datasets.filter(isChosen).map(({ name }) => name);
  // Stand-ins take in their rows whichever tables are chosen. A streaming stand-in loses rows only by being rebuilt.
  const refresh = namesOf(({ name, kind }) => kind !== 'temporary_view' && (refreshed.has(name) || given.has(name)));
  const rebuilt = namesOf(({ name, kind }) => kind === 'streaming_table' && given.get(name)?.replaced === true);
  return {
    buildable,
    lacks,
    graph: named.length > 0 ? withUpstream(buildable, refresh) : buildable,
    selection: asked.fullRefreshAll ? asked : { ...asked, refresh, fullRefresh: [...asked.fullRefresh, ...rebuilt] },
  };
}

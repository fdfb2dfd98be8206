import type { IGrantable } from 'aws-cdk-lib/aws-iam';
import { suggest } from '../common/suggest.js';
import { datasetNamed, datasetsRead, flowsInto, isTable, type Dataset, type Graph } from '../pipeline/graph.js';
import { LAYERS, type Layer } from '../sql/layout.js';
import type { Catalog } from './catalog.js';
import type { Storage } from './storage.js';

/** Grants others the reading of a pipeline's tables. */
export class Readers {
  private readonly published: Dataset[];

  constructor(
    private readonly graph: Graph,
    private readonly storage: Storage,
    private readonly catalog: Catalog,
  ) {
    this.published = graph.datasets.filter(({ kind }) => kind !== 'temporary_view');
  }

  /** Lists the tables and their quarantines. */
  get tables(): string[] {
    return this.published.filter(isTable).flatMap(namesOf);
  }

  /** Takes a layer, or the name of a table, a quarantine or a view. */
  grant(grantee: IGrantable, name: string): void {
    const layer = LAYERS.find((each) => each === name);
    if (layer) return this.grantLayer(grantee, layer);
    this.grantNamed(grantee, name.toLowerCase());
  }

  grantNamed(grantee: IGrantable, name: string): void {
    const dataset = this.published.find((each) => namesOf(each).includes(name));
    if (!dataset) {
      const hint = suggest(name, [...LAYERS, ...this.published.flatMap(namesOf)]);
      throw new Error(
        `${this.catalog.node.scope!.node.path}: grantRead takes the layer bronze, silver or gold, or a table, and was given ${name}${hint}`,
      );
    }
    this.catalog.grantRead(grantee, [name]);
    if (!isTable(dataset)) return this.grantInputs(grantee, name);
    // A renamed table's files stay under its earlier name.
    const earlier = name === dataset.name && dataset.renamedFrom ? [dataset.renamedFrom] : [];
    for (const folder of [name, ...earlier])
      this.storage.grantFiles(grantee, 'read', dataset.layer, `tables/${folder}/`);
  }

  /** Athena reads a view's tables as the caller. */
  private grantInputs(grantee: IGrantable, view: string): void {
    const flows = flowsInto(this.graph, view);
    for (const name of datasetsRead(flows)) {
      const dataset = datasetNamed(this.graph, name);
      if (!isTable(dataset)) this.grantInputs(grantee, name);
      for (const input of isTable(dataset) ? flows.flatMap(({ inputs }) => inputs) : [])
        if (input.kind === 'dataset' && input.name === name)
          this.grantNamed(grantee, input.part === 'quarantine' ? dataset.quarantine! : name);
    }
  }

  private grantLayer(grantee: IGrantable, layer: Layer): void {
    this.catalog.grantRead(grantee, this.published.filter((dataset) => dataset.layer === layer).flatMap(namesOf));
    this.storage.grantFiles(grantee, 'read', layer);
  }
}

function namesOf({ name, quarantine }: Dataset): string[] {
  return quarantine ? [name, quarantine] : [name];
}

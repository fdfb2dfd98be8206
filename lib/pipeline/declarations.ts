import type { ChangesDeclaration } from './cdc/changes.js';
import type { Dataset, Flow, Layer, Location, SavedQuery } from './graph.js';
import { Problems } from './problems.js';
import type { Namespace } from './resolve/qualified-names.js';
import type { SqlFunction } from './sql-file/functions.js';

export type DatasetDeclaration = Omit<Dataset, 'layer'> & { layer?: Layer; namespace?: Namespace };
export type FlowDeclaration = Omit<Flow, 'inputs' | 'changes'> & { cdc?: ChangesDeclaration; namespace?: Namespace };

/** The TypeScript API and the readers of SQL and Python all produce declarations: the definition as written, not yet resolved. */
export class Declarations {
  readonly datasets: DatasetDeclaration[] = [];
  readonly flows: FlowDeclaration[] = [];
  readonly savedQueries: SavedQuery[] = [];
  readonly functions: SqlFunction[] = [];
  /** These streaming tables exist by being named as a target, unless they are declared too. */
  readonly implied: DatasetDeclaration[] = [];
  /** These datasets have a mistake in their declaration. Their readers are not blamed for it. */
  readonly broken = new Set<string>();
  /** The settings name this catalog and schema. */
  home: Namespace = {};
  readonly problems = new Problems();
}

export function blankDataset(name: string, kind: Dataset['kind'], location: Location): DatasetDeclaration {
  return {
    name,
    kind,
    properties: {},
    columnComments: {},
    partitionBy: [],
    expectations: [],
    changeFeed: false,
    location,
  };
}

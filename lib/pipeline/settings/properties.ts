import { UserError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import type { DatasetDeclaration } from '../declarations.js';
import type { Dataset } from '../graph.js';

/** Lakeline acts on these properties. Any other is kept as a label, but under `lakeline.` it must be a slip. */
export const PROPERTIES = {
  resetAllowed: 'pipelines.reset.allowed',
  tombstoneSeconds: 'pipelines.cdc.tombstoneGCThresholdInSeconds',
  changeFeed: 'delta.enableChangeDataFeed',
  automaticUpkeep: 'pipelines.autoOptimize.managed',
  zOrder: 'pipelines.autoOptimize.zOrderCols',
  snapshotSeconds: 'vacuum_max_snapshot_age_seconds',
  typeWidening: 'delta.enableTypeWidening',
  renamedFrom: 'lakeline.renamedFrom',
  quarantine: 'lakeline.quarantine',
  dropDuplicates: 'lakeline.dropDuplicates',
} as const;

/** A flow has no properties in SQL, so its table gives its earlier name, as `lakeline.renamedFrom.FLOW`. */
const FLOW_RENAMED = /^lakeline\.renamedFrom\.(\w+)$/i;

/** Returns the earlier names that a table's properties give to its flows. */
export function renamedFlows({ properties }: Pick<DatasetDeclaration, 'properties'>): Map<string, string> {
  return new Map(
    Object.entries(properties).flatMap(([key, earlier]) => {
      const flow = FLOW_RENAMED.exec(key)?.[1];
      return flow === undefined ? [] : [[flow.toLowerCase(), bare(earlier)]];
    }),
  );
}

function bare(name: string): string {
  return name
    .trim()
    .replace(/^[`"]|[`"]$/g, '')
    .toLowerCase();
}

/** Fills in the options that SQL gives as properties, so that a file stays valid DLT. */
export function withPropertyOptions(dataset: DatasetDeclaration): DatasetDeclaration {
  const known: string[] = Object.values(PROPERTIES);
  const respelled = (key: string): string => known.find((name) => name.toLowerCase() === key.toLowerCase()) ?? key;
  const properties = Object.fromEntries(
    Object.entries(dataset.properties).map(([key, value]) => [respelled(key), value]),
  );
  const stray = Object.keys(properties).find(
    (key) => /^lakeline\./i.test(key) && !known.includes(key) && !FLOW_RENAMED.test(key),
  );
  if (stray) throw new UserError(`there is no property "${stray}"${suggest(stray, known)}`);
  const check = (key: string, pattern: RegExp, wanted: string): void => {
    if (key in properties && !pattern.test(properties[key]!))
      throw new UserError(`the property ${key} is '${properties[key]}', but must be ${wanted}`);
  };
  for (const key of [
    PROPERTIES.resetAllowed,
    PROPERTIES.changeFeed,
    PROPERTIES.automaticUpkeep,
    PROPERTIES.typeWidening,
  ])
    check(key, /^(true|false)$/i, 'true or false');
  check(PROPERTIES.tombstoneSeconds, /^\d{1,9}$/, 'a whole number of seconds');
  check(PROPERTIES.snapshotSeconds, /^[1-9]\d{0,8}$/, 'a whole number of seconds above zero');

  const renamedFrom = dataset.renamedFrom ?? properties[PROPERTIES.renamedFrom];
  const quarantine = dataset.quarantine ?? properties[PROPERTIES.quarantine];
  return {
    ...dataset,
    properties,
    changeFeed: dataset.changeFeed || properties[PROPERTIES.changeFeed]?.toLowerCase() === 'true',
    renamedFrom: renamedFrom === undefined ? undefined : bare(renamedFrom),
    quarantine: quarantine === undefined ? undefined : bare(quarantine),
    dropDuplicates: (dataset.dropDuplicates ?? properties[PROPERTIES.dropDuplicates]?.split(','))?.map(bare),
  };
}

export function mayReset({ properties }: Dataset): boolean {
  return properties[PROPERTIES.resetAllowed]?.toLowerCase() !== 'false';
}

import * as z from 'zod';
import { FileSourceHandle } from '../../sources/files/definition/api.js';
import { KafkaSourceHandle } from '../../sources/kafka/definition/api.js';
import { LAYERS } from '../../sql/layout.js';
import { CHARTS, REFRESH_POLICIES } from '../graph.js';

// A pipeline.ts is not type-checked on loading, so these schemas check at run time what options.ts tells the compiler.

const scalars = z.record(
  z.string(),
  z.union([z.string(), z.number(), z.boolean()], 'must be text, a number or a boolean').transform(String),
);
const ruleSet = z.record(z.string(), z.string());
const rules = z
  .union(
    [ruleSet.transform((set) => [set]), z.array(ruleSet)],
    "must be rules such as { has_id: 'id IS NOT NULL' }, or a list of such sets",
  )
  .default([]);
const datasetName = z.union(
  [z.string(), z.object({ name: z.string() }).transform(({ name }) => name)],
  'must be a dataset or its name',
);

const source = z.union(
  [z.instanceof(FileSourceHandle), z.instanceof(KafkaSourceHandle), datasetName],
  'must be files(…), kafka(…), a dataset or its name',
);
const rows = { query: z.string().optional(), from: source.optional() };

const columnNames = z.array(z.string().toLowerCase());
const columnChoice = z.union(
  [columnNames.transform((only) => ({ only })), z.strictObject({ except: columnNames })],
  'must be a list of columns, or { except: [...] }',
);

const sequenceBy = z
  .union([z.string().transform((sql) => [sql]), z.array(z.string()).min(1)], 'must be SQL, or a list of SQL')
  .optional();
const renamedFrom = z.string().toLowerCase().optional();

export const PIPELINE_OPTIONS = z.strictObject({
  name: z.string().min(1, 'must not be empty').optional(),
  dialect: z.enum(['athena', 'databricks']).optional(),
  configuration: scalars.default({}),
  libraries: z.array(z.string()).optional(),
  paths: z.record(z.string(), z.string()).optional(),
  catalog: z.string().toLowerCase().optional(),
  schema: z.string().toLowerCase().optional(),
});

/** Only pipeline.json can ask for a bundle, since the bundle's values are needed before any code runs. */
export const FOLDER_OPTIONS = PIPELINE_OPTIONS.extend({
  bundle: z
    .union(
      [z.boolean(), z.strictObject({ pipeline: z.string().optional(), target: z.string().optional() })],
      'must be true, false or { "pipeline": "…", "target": "…" }',
    )
    .optional(),
});

export const VIEW_OPTIONS = z.strictObject({
  ...rows,
  comment: z.string().optional(),
  properties: scalars.default({}),
  expect: rules,
  expectOrDrop: rules,
  expectOrFail: rules,
});

export const TABLE_OPTIONS = VIEW_OPTIONS.extend({
  layer: z.enum(LAYERS).optional(),
  schema: z.string().optional(),
  columnComments: z.record(z.string(), z.string()).optional(),
  partitionBy: z.array(z.string()).optional(),
  clusterBy: columnNames.optional(),
  quarantine: z.string().optional(),
  dropDuplicates: columnNames.min(1, 'must name a column').optional(),
  changeFeed: z.boolean().optional(),
  refreshPolicy: z.enum(REFRESH_POLICIES).optional(),
  retention: z.strictObject({ column: z.string().toLowerCase(), days: z.int().min(0).max(99_999) }).optional(),
  renamedFrom,
  replaceWhere: z.string().optional(),
  replaceUsing: columnNames.optional(),
  sequenceBy,
});

export const APPEND_FLOW_OPTIONS = z.strictObject({
  ...rows,
  target: datasetName,
  once: z.boolean().default(false),
  renamedFrom,
});

export const APPLY_SNAPSHOTS_OPTIONS = z.strictObject({
  source,
  keys: columnNames,
  sequenceBy,
  renamedFrom,
  scdType: z.literal([1, 2]).default(1),
  columns: columnChoice.optional(),
  trackHistory: columnChoice.optional(),
  flowName: z.string().toLowerCase().optional(),
});

export const APPLY_CHANGES_OPTIONS = APPLY_SNAPSHOTS_OPTIONS.extend({
  deleteWhen: z.string().optional(),
  truncateWhen: z.string().optional(),
  ignoreNullUpdates: z.union([z.boolean(), columnChoice], 'must be true, false or a choice of columns').optional(),
  once: z.boolean().optional(),
});

export const SAVED_QUERY_OPTIONS = z.strictObject({
  query: z.string(),
  title: z.string().optional(),
  chart: z.enum(CHARTS).default('table'),
});

export type CheckedChanges = z.output<typeof APPLY_CHANGES_OPTIONS>;
export type Settings = z.output<typeof PIPELINE_OPTIONS>;
export type BundleChoice = NonNullable<z.output<typeof FOLDER_OPTIONS>['bundle']>;
export type CheckedRows = Pick<z.output<typeof VIEW_OPTIONS>, 'query' | 'from'>;
export type CheckedDataset = z.output<typeof TABLE_OPTIONS>;

import { fingerprint } from '../common/fingerprint.js';
import {
  datasetNamed,
  datasetsRead,
  flowsInto,
  isTable,
  type Dataset,
  type Flow,
  type Graph,
} from '../pipeline/graph.js';
import type { StoredFile } from '../ports/object-store.js';
import type { FileSource } from '../sources/files/definition/source.js';
import type { KafkaSource } from '../sources/kafka/definition/source.js';
import type { TimeWindow } from '../sql/time-windows.js';
import type { Column, Field } from '../sql/types.js';
import type { KafkaProgress, OffsetRange } from './format/sources.js';
import type { Generation } from './format/table.js';
import { plainSpelling } from './spelling.js';

// A stored fingerprint hashes what the user wrote, and never SQL that Lakeline generates, which any release may change.
// Each hashes JSON, so the order of the items and keys below is frozen.

/** A fingerprint has two forms: the current one, and the one that format 1's first release made from generated SQL. */
export interface Fingerprint {
  current: string;
  released: () => string;
}

/** Tells whether a stored fingerprint is this one, in either form. */
export function matches(stored: string | undefined, { current, released }: Fingerprint): boolean {
  return stored !== undefined && (stored === current || stored === released());
}

function fingerprintOf(value: (form: keyof Fingerprint) => unknown): Fingerprint {
  return { current: fingerprint(value('current')), released: () => fingerprint(value('released')) };
}

/** A batch runs several defining queries: the flow's own, and those of the views that it reads. */
export interface DefiningQuery {
  flow: Flow;
  dataset: Dataset;
  athenaSql: string;
  /** `inputs` holds the columns of each input that is not a view. */
  inputs: (Field[] | undefined)[];
}

function typesByName(columns: Field[] | undefined): unknown {
  return columns?.map(({ name, type }) => [name, type]);
}

function queryAsWritten(defining: DefiningQuery): unknown {
  const { replaceWhere, ...flow } = defining.flow;
  if (replaceWhere) return [queryAsWritten({ ...defining, flow }), replaceWhere.sql];
  const [{ query, written }, { dataset }] = [flow, defining];
  if (!query.databricks) return written ?? query.sql;
  // The translation also takes in what the dataset declares.
  const computed = dataset.computed?.map((column) => ({ ...column, location: undefined }));
  return [
    plainSpelling((written ?? query).sql),
    written?.changes,
    query.databricks,
    typesByName(dataset.columns),
    computed,
    dataset.columnNames,
    ...(dataset.identities ?? []),
  ];
}

/** The same text reads other datasets after `USE SCHEMA`, or once a second schema has a table of the same name. */
function datasetsOf({ flow }: DefiningQuery): unknown {
  return flow.inputs.map((input) => (input.kind === 'dataset' ? [input.name, input.part] : null));
}

function queriesIn(form: keyof Fingerprint, queries: DefiningQuery[]): unknown[] {
  return queries.flatMap((query) => [
    form === 'current' ? [queryAsWritten(query), datasetsOf(query)] : query.athenaSql,
    query.dataset.expectations.map(({ name, action, condition }) => [
      name,
      action,
      condition.sql,
      condition.databricks,
    ]),
  ]);
}

/** Covers all that a flow's rows depend on besides its input. When it changes, a materialized view is recomputed. */
export function flowFingerprint(queries: DefiningQuery[], dataset: Dataset, columns: Field[]): Fingerprint {
  const { partitionBy, dropDuplicates, quarantine } = dataset;
  return fingerprintOf((form) => [
    queriesIn(form, queries),
    typesByName(columns),
    partitionBy,
    dropDuplicates,
    quarantine,
  ]);
}

/** Covers a published view and the columns under it. When it changes, the view is published again. */
export function viewFingerprint(queries: DefiningQuery[], generated: { sql: string; shape: string }): Fingerprint {
  return fingerprintOf((form) =>
    form === 'current'
      ? [queriesIn(form, queries), queries.map(({ inputs }) => inputs.map(typesByName))]
      : [generated.sql, generated.shape],
  );
}

/** Holds the time window that an aggregate groups by, and the SQL that the first release signed for it. */
export interface WindowSignature {
  meaning: TimeWindow[];
  releasedSql: () => string;
}

/** A signature holds what cannot change about an operator on a stream without making its remembered rows wrong. */
export type OperatorSignature =
  | { kind: 'distinct' | 'join' }
  | {
      kind: 'aggregate';
      columns: string[];
      closing?: { time: string; windowed: boolean; delaySeconds: number };
      windows?: WindowSignature;
    };

/** Covers what a flow's operators remember. When it changes, the table needs a full refresh. */
export function operatorsFingerprint(signatures: OperatorSignature[]): Fingerprint {
  return fingerprintOf((form) =>
    signatures.map((signature) => {
      if (signature.kind !== 'aggregate') return signature.kind;
      const { columns, closing, windows } = signature;
      return [
        columns.toSorted(),
        closing && { time: closing.time, windowed: closing.windowed, delaySeconds: closing.delaySeconds },
        form === 'current'
          ? windows?.meaning.map(({ time, length, slide, offset }) => [time, length, slide, offset])
          : windows?.releasedSql(),
      ];
    }),
  );
}

function flowIn(form: keyof Fingerprint, { written, ...flow }: Flow): unknown {
  return form === 'current' && written ? { ...flow, query: { ...flow.query, sql: written } } : flow;
}

/** Covers a table and the views that it reads through, but not their lines. When it changes, an open batch is unwanted. */
export function tableFingerprint(graph: Graph, table: string): Fingerprint {
  const names = new Set([table]);
  for (const name of names)
    for (const input of datasetsRead(flowsInto(graph, name)))
      if (!isTable(datasetNamed(graph, input))) names.add(input);
  return fingerprintOf((form) => {
    const parts = [...names].map((name) => [
      graph.datasets.find((dataset) => dataset.name === name),
      flowsInto(graph, name).map((flow) => flowIn(form, flow)),
    ]);
    return JSON.stringify(parts, (key, value: unknown) => (key === 'location' ? undefined : value));
  });
}

/** Names an update under one definition. When it changes in mid-update, every table gets another turn. */
export function passFingerprint(updateId: string, graph: Graph): Fingerprint {
  return fingerprintOf((form) => [updateId, { ...graph, flows: graph.flows.map((flow) => flowIn(form, flow)) }]);
}

/** Covers the types of a table's columns, as a materialized view last saw them. */
export function typesFingerprint(columns: Field[]): string {
  return fingerprint(columns.map(({ type }) => type));
}

/** Covers the comments in the catalog. A table with none has no fingerprint. */
export function commentsFingerprint(comment: string | undefined, columns: Column[]): string | undefined {
  const commented = columns.filter((column) => column.comment !== undefined);
  return comment === undefined && commented.length === 0 ? undefined : fingerprint([comment, commented]);
}

/** Covers how a generation's files are kept. A coarser layout is a new table, and so is a new companion. */
export function arrangementFingerprint(
  sortBy: string[],
  snapshotSeconds: string | undefined,
  layout: Generation['layout'],
  tableCount: number,
  isWide = false,
): string | undefined {
  if (isWide) return fingerprint([sortBy, snapshotSeconds, layout, tableCount, isWide]);
  return sortBy.length > 0 || snapshotSeconds ? fingerprint([sortBy, snapshotSeconds, layout, tableCount]) : undefined;
}

/**
 * Each of these is the version of a source that is read whole. When it changes, a view is recomputed and a snapshot is
 * applied. Two hash a whole source, so a new option of a source must stay undefined unless the user gives it.
 */
export const SOURCE_VERSIONS = {
  files: (source: FileSource, files: StoredFile[]): string => fingerprint([source, files]),
  kafka: (
    source: KafkaSource,
    origins: KafkaProgress['origins'],
    ranges: OffsetRange[],
    digests: KafkaProgress['digests'],
  ): string => fingerprint([source, origins, ranges, digests]),
  iceberg: (snapshot: string | undefined, schemaId: unknown): string => fingerprint([snapshot, schemaId]),
  /** With no files to compare, the pass takes their place, so that every update takes the table as changed. */
  hive: (columns: Field[], files: StoredFile[] | undefined, pass: string): string =>
    fingerprint([columns, files ?? pass]),
};

/** Names one read's choice of files, which is kept while its update is suspended. */
export function choiceFingerprint(
  { pass, flow, lastBatch, key }: { pass: string; flow: string; lastBatch: number; key: string },
  ledger: string | undefined,
  source: FileSource,
): string {
  return fingerprint([pass, flow, lastBatch, ledger, key, source]);
}

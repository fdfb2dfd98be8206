// This file defines the parts of https://openlineage.io/spec/2-0-2/OpenLineage.json that Lakeline writes.
import { createHash } from 'node:crypto';

export interface Name {
  namespace: string;
  name: string;
}

export type Facets = Record<string, object>;

export interface Dataset extends Name {
  facets: Facets;
  inputFacets?: Facets;
  outputFacets?: Facets;
}

export interface RunEvent {
  eventType: 'START' | 'COMPLETE' | 'FAIL' | 'ABORT';
  eventTime: string;
  run: { runId: string; facets: Facets };
  job: Name & { facets: Facets };
  inputs: Dataset[];
  outputs: Dataset[];
  producer: string;
  schemaURL: string;
}

const PRODUCER = 'urn:lakeline';

export const EVENT_HEADING = {
  producer: PRODUCER,
  schemaURL: 'https://openlineage.io/spec/2-0-2/OpenLineage.json#/$defs/RunEvent',
};

const SCHEMAS = {
  parent: ['1-2-0', 'ParentRunFacet'],
  errorMessage: ['1-0-1', 'ErrorMessageRunFacet'],
  jobType: ['2-0-4', 'JobTypeJobFacet'],
  sql: ['1-1-0', 'SQLJobFacet'],
  schema: ['1-2-0', 'SchemaDatasetFacet'],
  documentation: ['1-1-0', 'DocumentationDatasetFacet'],
  columnLineage: ['1-2-0', 'ColumnLineageDatasetFacet'],
  outputStatistics: ['1-0-2', 'OutputStatisticsOutputDatasetFacet'],
  dataQualityAssertions: ['1-2-0', 'DataQualityAssertionsDatasetFacet'],
};

/** Stamps each facet that is given with its producer and schema. */
export function facets(given: Partial<Record<keyof typeof SCHEMAS, object | false | '' | null>>): Facets {
  return Object.fromEntries(
    Object.entries(given).flatMap(([key, content]) => {
      const [version, type] = SCHEMAS[key as keyof typeof SCHEMAS];
      const _schemaURL = `https://openlineage.io/spec/facets/${version}/${type}.json#/$defs/${type}`;
      return content ? [[key, { _producer: PRODUCER, _schemaURL, ...content }]] : [];
    }),
  );
}

/**
 * Returns a UUID that is the same whenever the run is reported. An update's id is an execution's name, which need not
 * be a UUID.
 */
export function runIdOf(...names: string[]): string {
  const hex = createHash('sha256').update(JSON.stringify(names)).digest('hex');
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5');
}

import { failsFlow } from '../../common/errors.js';
import type { KnownColumns } from '../../pipeline/check/check-types.js';
import type { Flow, Input } from '../../pipeline/graph.js';
import { EVENT_LOG_COLUMNS } from '../../ports/events.js';
import { glueName } from '../../sources/existing/definition/source.js';
import { icebergColumns } from '../../sources/existing/iceberg/columns.js';
import { readMetadata } from '../../sources/existing/iceberg/metadata.js';
import type { FileSource } from '../../sources/files/definition/source.js';
import { listFiles } from '../../sources/files/discovery.js';
import { storingFlow } from '../../sources/files/planner/file-input.js';
import { readableColumns, schemaFor } from '../../sources/files/planner/schema.js';
import type { FileSchema } from '../../sources/files/tasks.js';
import { kafkaColumns } from '../../sources/kafka/planner/stage.js';
import { checkpointOf, type Generation, type TableState } from '../../state/tables.js';
import type { Runtime } from '../runtime.js';

/** With `ingest`, files that no update has read yet are surveyed. */
type Places = Pick<Runtime, 'graph' | 'sources'> & Partial<Pick<Runtime, 'ingest' | 'existingTables'>>;

/** Columns as the updates so far have found them. This needs no state but `states`, so it works beside an update. */
export function storedColumns(places: Places, states: Map<string, TableState>): KnownColumns {
  const { graph, sources, ingest, existingTables } = places;
  const generationOf = (name: string): Generation | undefined => states.get(name)?.next ?? states.get(name)?.live;

  const fileSchema = async (source: FileSource, stored: FileSchema | undefined): Promise<FileSchema | undefined> => {
    if (stored ?? (source.schema && !ingest))
      return (await schemaFor(source, [], stored, () => Promise.resolve([]))).schema;
    return ingest && (await schemaFor(source, await listFiles(source, sources), undefined, ingest)).schema;
  };
  const ofInput = async (flow: Flow, input: Input): ReturnType<KnownColumns['ofSource']> => {
    if (input.kind === 'kafka') return kafkaColumns(input.source);
    if (input.kind === 'files') {
      const [reader, key] = storingFlow(graph, flow, input);
      const position = checkpointOf(generationOf(reader.target), reader.name)?.positions[key];
      const schema = await fileSchema(input.source, position?.schema);
      return schema && readableColumns(input.source, schema);
    }
    const { database, table } = glueName(input.name);
    const found = await existingTables?.(database, table);
    return found?.format === 'iceberg'
      ? icebergColumns(await readMetadata(sources, found.metadataLocation))
      : found?.columns;
  };

  const asked = new Map<Input, ReturnType<typeof ofInput>>();
  const unknownIfRefused = (error: unknown): undefined => {
    if (!failsFlow(error)) throw error;
    return undefined;
  };
  return {
    ofSource(flow, index) {
      const input = flow.inputs[index]!;
      if (!asked.has(input)) asked.set(input, ofInput(flow, input).catch(unknownIfRefused));
      return asked.get(input)!;
    },
    ofStoredTable: (name) => generationOf(name)?.columns ?? [],
    ofEventLog: EVENT_LOG_COLUMNS,
  };
}

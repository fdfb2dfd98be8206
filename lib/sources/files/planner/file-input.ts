import { Suspended } from '../../../common/errors.js';
import { datasetNamed, flowsInto, isTable, type Flow, type Graph, type Input } from '../../../pipeline/graph.js';
import type { StoredFile } from '../../../ports/object-store.js';
import type { Position } from '../../../state/tables.js';
import { fingerprint, type Runtime } from '../../../update/runtime.js';
import type { FileSource } from '../definition/source.js';
import { listFiles } from '../discovery.js';
import type { FileSchema } from '../tasks.js';
import { newFiles, type Choice } from './new-files.js';
import { schemaFor } from './schema.js';

/** The files that one read takes in the next batch. */
export interface FileInput {
  files: StoredFile[];
  schema: FileSchema;
  /** Where the read stands after the batch. */
  position: Position;
  /** Files are left for another batch. */
  more: boolean;
  /** The files that are there now are never to be loaded. */
  passesOver: boolean;
  warnings: string[];
}

export interface FileRead {
  source: FileSource;
  previous: Position | undefined;
  /** Given for a stream. */
  ledger?: string;
  arrivals?: Runtime['notesArrivals'];
  /** Names this read of this batch of this update, to keep its choice of files across a suspension. */
  choiceKey?: string;
}

export type Places = Pick<Runtime, 'state' | 'sources' | 'ingest'>;

const CHOICES = 'chosen-files';
const CHOICE_KEPT_MS = 24 * 3600_000;

/** Names an input in a checkpoint. Only a second read of the same path by one query or its views needs more than the path. */
export function fileInputKeys(graph: Graph, flow: Flow): Map<Input, string> {
  const keys = new Map<Input, string>();
  const visit = ({ inputs }: Flow): void => {
    for (const input of inputs) {
      if (input.kind === 'dataset') {
        const view = graph.datasets.find(({ name, kind }) => name === input.name && kind === 'temporary_view');
        if (view) visit(graph.flows.find(({ target }) => target === view.name)!);
      } else if (input.kind === 'files' && !keys.has(input)) {
        const key = `${input.stream ? 'stream' : 'all'} of files ${input.source.path}`;
        const earlier = [...keys.keys()].filter(
          (other) => other.kind === 'files' && other.stream === input.stream && other.source.path === input.source.path,
        );
        keys.set(input, earlier.length === 0 ? key : `${key} (${earlier.length + 1})`);
      }
    }
  };
  visit(flow);
  return keys;
}

/** The flow whose checkpoint holds a file input, and its key there. For a view, that is the first table to read it. */
export function storingFlow(graph: Graph, flow: Flow, input: Input): [Flow, string] {
  const tableFlows = isTable(datasetNamed(graph, flow.target))
    ? []
    : graph.datasets.filter(isTable).flatMap(({ name }) => flowsInto(graph, name));
  const reader = tableFlows.find((candidate) => fileInputKeys(graph, candidate).has(input)) ?? flow;
  return [reader, fileInputKeys(graph, reader).get(input)!];
}

export async function planFileInput(places: Places, read: FileRead): Promise<FileInput> {
  const { source, ledger, choiceKey } = read;
  const choice =
    (choiceKey === undefined ? undefined : await places.state.get<Choice>(CHOICES, choiceKey)) ??
    (ledger === undefined
      ? { files: await listFiles(source, places.sources), more: false }
      : await newFiles(places, read, ledger));
  try {
    return await (ledger === undefined ? wholeInput : streamInput)(places, read, choice);
  } catch (error) {
    // Were the files chosen afresh on resuming, a steady flow of new ones would ask for one survey after another.
    if (error instanceof Suspended && choiceKey !== undefined) {
      await places.state.putMany([
        { partition: CHOICES, key: choiceKey, value: choice, expiresAt: new Date(Date.now() + CHOICE_KEPT_MS) },
      ]);
    }
    throw error;
  }
}

async function wholeInput({ ingest }: Places, { source, previous }: FileRead, { files }: Choice): Promise<FileInput> {
  const version = fingerprint([source, files]);
  // With the files gone there is nothing to infer from, but the columns that they had still say what no rows look like.
  const known = previous?.version === version || (files.length === 0 && !source.schema) ? previous?.schema : undefined;
  const { schema, warnings } = known
    ? { schema: known, warnings: [] }
    : await schemaFor(source, files, undefined, ingest);
  return { files, schema, warnings, more: false, passesOver: false, position: { version, schema } };
}

async function streamInput({ ingest }: Places, { source, previous }: FileRead, choice: Choice): Promise<FileInput> {
  const { schema, provisional, warnings } = await schemaFor(source, choice.files, previous?.schema, ingest);
  const passesOver = !source.includeExistingFiles && !previous;
  const files = provisional || passesOver ? [] : choice.files;
  const streamed = previous?.streamed === true || files.length > 0 || passesOver;
  // Files with no records yet stay unread, and so are looked at again with the next.
  const position =
    provisional && choice.files.length > 0
      ? {}
      : { schema: provisional ? undefined : schema, listedAt: choice.listedAt };
  return {
    files,
    schema,
    warnings,
    more: choice.more && files.length > 0,
    passesOver,
    position: { ...position, streamed },
  };
}

import type { Watermark } from '../pipeline/graph.js';
import type { ExistingRead } from './existing/definition/source.js';
import type { FileRead } from './files/definition/source.js';
import type { KafkaRead } from './kafka/definition/source.js';
import type { PipelineRead } from './pipeline/definition/index.js';

// A source is a folder here with up to five facets: definition, planner, worker, cdk and testing. Each facet has its
// interface in interface/ and its list in registry/, so that a program loads only the facets that it needs.

/** A read of something outside the pipeline is plain JSON. The compiler asks for each kind here in every registry. */
export type SourceRead = FileRead | KafkaRead | ExistingRead | PipelineRead;

export type SourceKind = SourceRead['kind'];

/** A definition can name these sources. The other only stands in for an existing table, in a local run. */
export type DeclaredKind = Exclude<SourceKind, 'pipeline'>;

/** As an input of a flow, a read also says whether it is streamed. */
export type SourceInput<Read extends { kind: string } = SourceRead> = Read & { stream: boolean; watermark?: Watermark };

export type ReadOfKind<Kind extends SourceKind> = Extract<SourceRead, { kind: Kind }>;

import type { StoredFile } from '../../ports/object-store.js';
import type { FileFormat, FileSource } from '../../sources/files/definition/source.js';
import type { KafkaSource, Offsets } from '../../sources/kafka/definition/source.js';
import type { SourceKind } from '../../sources/source.js';
import type { Field } from '../../sql/types.js';
import type { Position } from './table.js';

// These are the positions and stages of the sources. Only a source's own planner reads more than their common fields.

/** Input that a source turns into Parquet for one batch, and that queries read as a helper table. */
export interface Stage {
  helper: string;
}

/** A stage, with the kind of source that can run it. */
export interface SourceStage {
  kind: SourceKind;
  stage: Stage;
}

/** How a source's files are read. It is settled by a stream's first files, and later ones can only add to it. */
export interface FileSchema {
  format: FileFormat;
  columns: Field[];
  /** The columns that come from `key=value` folders. */
  folderColumns: string[];
}

export interface FilePosition extends Position {
  /** What has been inferred so far. */
  schema?: FileSchema;
  /** For a stream: when a listing last showed nothing left to read. */
  listedAt?: string;
}

/** The files chosen for a batch, which are kept while the update is suspended. */
export interface FileChoice {
  files: StoredFile[];
  /** Files are left for another batch. */
  more: boolean;
  /** When a listing last showed nothing left to read. */
  listedAt?: string;
}

/** How much of `_metadata` a query needs. Numbering rows costs time, so it is done only on demand. */
export type MetadataUse = 'none' | 'file' | 'row';

/** Files to be parsed into a helper table for one batch. */
export interface FileStage extends Stage {
  source: FileSource;
  files: StoredFile[];
  schema: FileSchema;
  metadata: MetadataUse;
}

export interface TopicPartition {
  topic: string;
  partition: number;
}

/** The offsets from `from` up to, but without, `to`. Some may hold no message. */
export interface OffsetRange extends TopicPartition {
  from: number;
  to: number;
}

/** How far a stream has read. */
export interface KafkaProgress {
  /** The next offset of each partition. */
  offsets: Offsets;
  /** The same of partitions that have gone missing. Brokers hide a topic when access to it lapses, so they may be back. */
  missing?: Offsets;
  /** By topic: what gave its offsets their meaning. */
  origins: Record<string, string>;
  /** By recorded topic: a hash of the messages before `offsets`, since a recording can be edited. */
  digests?: Record<string, string>;
}

export interface KafkaPosition extends Position {
  kafka?: KafkaProgress;
}

/** Messages to be read into a helper table for one batch. */
export interface KafkaStage extends Stage {
  source: KafkaSource;
  ranges: OffsetRange[];
}

/** How far a stream has read an Iceberg table. */
export interface IcebergProgress {
  /** The last snapshot that has been read in full. */
  snapshot: string;
  /** The snapshot after it, if that added too many files for one batch, and how many of them have been read. */
  begun?: { snapshot: string; files: number };
}

export interface ExistingPosition extends Position {
  iceberg?: IcebergProgress;
}

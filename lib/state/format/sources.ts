import type { StoredFile } from '../../ports/object-store.js';
import type { FileFormat, FileSource } from '../../sources/files/definition/source.js';
import type { KafkaSource, Offsets } from '../../sources/kafka/definition/source.js';
import type { SourceKind } from '../../sources/source.js';
import type { Field } from '../../sql/types.js';
import type { Extent } from './repair.js';
import type { Position } from './table.js';

// Each source stores its own positions, stages and extents. Only its planner reads more than their common fields.

/** A stage is input that a source turns into Parquet for one batch, and that queries read as a helper table. */
export interface Stage {
  helper: string;
}

/** Pairs a stage with the kind of source that can run it. */
export interface SourceStage {
  kind: SourceKind;
  stage: Stage;
}

/** Says how a source's files are read. A stream's first files settle it, and later ones can only add to it. */
export interface FileSchema {
  format: FileFormat;
  columns: Field[];
  /** These columns come from `key=value` folders. */
  folderColumns: string[];
  /** A whole read keeps these columns as text. The first release wrote no such list, and all its text columns count. */
  keptAsText?: string[];
}

export interface FilePosition extends Position {
  /** The schema holds what has been inferred so far. */
  schema?: FileSchema;
  /** For a stream, a listing last showed nothing left to read at this time. */
  listedAt?: string;
  /** The notes of arrivals were last read at this time. */
  notedAt?: string;
  /** These files have changed since they were loaded. An update that lists nothing warns of them from here. */
  changed?: string[];
  /** A stream of Debezium events has seen these places in its database's log. */
  logMarks?: LogMark[];
}

/** A mark stands for one change event, or for the furthest of a run of them. Times are milliseconds since 1970. */
export interface LogMark {
  /** The connector calls its database by this name. */
  server: string;
  /** This text sorts as the commits do. It is empty if the connector has no log positions. */
  place: string;
  /** The place is where the change was written, which may be before that of an earlier commit. */
  uncommitted?: boolean;
  changedAt: number;
  /** The connector read the event at this time. */
  readAt: number;
  /** The event is a row of a snapshot, or its last row. */
  snapshot?: 'row' | 'last';
}

/** The files chosen for a batch are kept while the update is suspended. */
export interface FileChoice extends Pick<FilePosition, 'notedAt' | 'changed'> {
  files: StoredFile[];
  /** Files are left for another batch. */
  more: boolean;
  /** A listing last showed nothing left to read at this time. */
  listedAt?: string;
}

/** Says how much of `_metadata` a query needs. Numbering rows costs time, so it is done only on demand. */
export type MetadataUse = 'none' | 'file' | 'row';

/** A file stage lists the files to parse into a helper table for one batch. */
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

/** A range runs from `from` up to, but not including, `to`. Some of its offsets may hold no message. */
export interface OffsetRange extends TopicPartition {
  from: number;
  to: number;
}

/** Records how far a stream has read from Kafka. */
export interface KafkaProgress {
  /** Each partition is read next at this offset. */
  offsets: Offsets;
  /** Missing partitions keep their next offset here. Brokers hide a topic when access lapses, so they may be back. */
  missing?: Offsets;
  /** Each topic's origin is what gave its offsets their meaning. */
  origins: Record<string, string>;
  /** Each recorded topic has a hash of its messages before `offsets`, since a recording can be edited. */
  digests?: Record<string, string>;
}

export interface KafkaPosition extends Position {
  kafka?: KafkaProgress;
}

export interface KafkaExtent extends Extent {
  ranges: OffsetRange[];
}

/** A Kafka stage lists the messages to read into a helper table for one batch. */
export interface KafkaStage extends Stage {
  source: KafkaSource;
  ranges: OffsetRange[];
}

/** Records how far a stream has read an Iceberg table. */
export interface IcebergProgress {
  /** The stream has read everything up to and including this snapshot. */
  snapshot: string;
  /** If the next snapshot added too many files for one batch, `begun` names it and counts the files read so far. */
  begun?: { snapshot: string; files: number };
}

export interface ExistingPosition extends Position {
  iceberg?: IcebergProgress;
}

/** An extent of a Hive table has only its files. */
export interface ExistingExtent extends Extent {
  /** An Iceberg table was read at this snapshot: all of it, or else these data files. */
  iceberg?: { snapshot: string; paths?: string[] };
}

export interface PipelinePosition extends Position {
  /** A stream has read another local pipeline's table up to and including this batch. */
  reached?: { generation: string; batch: number };
}

export interface PipelineExtent extends Extent {
  generation: string;
  after: number;
  upTo: number;
  /** Of the batches in the range, only these were read. */
  only?: number[];
}

/** A pipeline stage copies the rows that meet `condition`, if the table is still of that generation and has lost no more. */
export interface PipelineStage extends Stage {
  name: string;
  folder: string;
  generation: string;
  lastLoss: number;
  columns: Field[];
  condition: string;
}

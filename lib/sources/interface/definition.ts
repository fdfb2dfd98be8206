import type { DatasetRead } from '../../pipeline/graph.js';
import type { FunctionRead } from '../../sql/ast.js';
import type { ChangeFormat } from '../change-formats.js';
import type { SourceInput, SourceKind } from '../source.js';

/** Tells what a read means from its text alone. The loader, lineage and the command line use it, and it does no I/O. */
export interface SourceDefinition<Read extends { kind: string }> {
  /** These table functions name the source in SQL. Each checks a call, and fills in every default. */
  functions: Record<string, (call: FunctionRead) => Read>;
  /** Returns a warning for each option of the call that is ignored, where that could change the rows. */
  notices?(read: SourceInput<Read>, call: FunctionRead): string[];
  /** Reads a name that is no dataset as a table of this source, or returns undefined. */
  ofTableName?(named: DatasetRead, offset: number): Read | undefined;
  /** Names what is read in a checkpoint. The text is stored, so it comes from `INPUT_SUBJECTS` and never changes. */
  checkpointSubject(read: Read): string;
  /** Returns the read's box in the graph. */
  node(read: Read): SourceNode;
  /** Names the source in the SQL that `lakeline render` prints. */
  placeholder(read: Read): string;
  /** Returns the names by which other OpenLineage producers know the same data. */
  lineageNames(read: Read, naming: LineageNaming): LineageName[];
  /** Returns what a local run reads in place of `input`. Throws a `UserError` if the configuration names nothing. */
  standIn(input: SourceInput<Read>, configuration: Record<string, string>): SourceInput;
  /** A source that leaves this out has none of the traits. */
  traits?(read: Read): SourceTraits;
}

export interface SourceNode {
  kind: SourceKind;
  name: string;
  /** `place` tells apart two sources of one name, such as a topic on two clusters. */
  place?: string;
}

/** The queries downstream of a source depend on these facts about its rows. */
export interface SourceTraits {
  /** A column's type may widen as new input comes, and the tables downstream follow it. */
  widensTypes?: boolean;
  /** This column keeps the values that did not fit. */
  rescueColumn?: string;
  /** This column may hold the text of a record that could not be parsed. */
  corruptColumn?: string;
  /** The rows are change events of this format. */
  changeFormat?: ChangeFormat;
  /** The rows have `_metadata`, whose file names can put snapshots in order. */
  hasFileMetadata?: boolean;
}

export interface LineageName {
  namespace: string;
  name: string;
}

/** Tells how things are named where the pipeline runs. */
export interface LineageNaming {
  /** The pipeline's own tables are in this database. */
  database: string;
  /** Returns the full address of a source's path. */
  locate(path: string): string;
  ofAddress(address: string): LineageName;
  ofTable(database: string, table: string): LineageName;
}

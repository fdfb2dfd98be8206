import type { Extent } from '../../state/format/repair.js';
import type { SourceInput } from '../source.js';
import type { PlanContext, PositionContext, Slice } from './planner.js';

/** Gives a stream's past input again, for a repair. Each slice of the stream has said what it took, in its extent. */
export interface SourceReplay<Read extends { kind: string }, OwnPosition, OwnStage, OwnExtent extends Extent> {
  /** Fixes a slice of what these reads took. The stream stays where it is. Throws if some of it cannot be had. */
  plan(
    input: SourceInput<Read>,
    reads: PastRead<OwnExtent>[],
    context: PlanContext<OwnPosition>,
  ): Promise<Slice<OwnPosition, OwnStage>>;
  /** Tells which of the input of these reads is no longer as it was. It writes nothing. */
  losses(
    input: SourceInput<Read>,
    reads: PastRead<OwnExtent>[],
    context: PositionContext<OwnPosition>,
  ): Promise<Loss[]>;
  /** Names the files or offsets of an extent, for a message. */
  names(input: SourceInput<Read>, extent: OwnExtent): string[];
  /**
   * Works out what the stream read up to a batch, for batches that have no records. `next` is the extent of the first
   * that has one. Returns undefined if that cannot be told.
   */
  unrecorded(
    input: SourceInput<Read>,
    before: { upTo: number; next: OwnExtent | undefined },
    context: PositionContext<OwnPosition>,
  ): Promise<{ batch?: number; extent: OwnExtent }[] | undefined>;
  /** Tells whether a read takes the file at a path. Only a source of files has this. */
  takesFile?(input: SourceInput<Read>, path: string): boolean;
}

export interface PastRead<OwnExtent = Extent> {
  batch: number;
  extent: OwnExtent;
  /** The batch has been rewound, so it takes its files as they are now. */
  isRewound?: boolean;
  /** A file of the same size and time is still compared by its bytes, where those are on record. */
  isDoubted?: boolean;
}

/** A loss is a file, a range of offsets or a snapshot that a batch read, and could not read again as it was. */
export interface Loss {
  batch: number;
  name: string;
  /**
   * A file is `overwritten` if a later batch has loaded a newer copy beside it. A snapshot that has `expired` differs from
   * what is `gone` in that its rows may still be in their table.
   */
  how: 'gone' | 'changed' | 'overwritten' | 'expired';
}

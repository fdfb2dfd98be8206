import type { Graph } from '../../pipeline/graph.js';
import type { ObjectStore } from '../../ports/object-store.js';
import type { Field } from '../../sql/types.js';
import type { FileSource } from '../files/definition/source.js';
import type { SourceInput } from '../source.js';
import type { Outline } from '../testing.js';

/** Tells how a unit test of a user's pipeline stands in for a source. */
export interface SourceTesting<Read extends { kind: string }> {
  /** Returns the input as a test reads it. It must stay in this process, and read all that it is given. */
  inTest(input: SourceInput<Read>, configuration: Record<string, string>): SourceInput;
  /** Returns the name under which a test gives rows in place of the source, or undefined if it takes no rows. */
  givenName(read: Read, graph: Graph): string | undefined;
  /** Returns the input that reads the given rows, which lie in `rows`. */
  withRows(input: SourceInput<Read>, rows: FileSource): SourceInput;
  /** Returns all the columns, if the definition alone fixes them. */
  declaredColumns(read: Read): Field[] | undefined;
  outline(read: Read): Outline;
  /** Says what the test has to give before `reader` can be built, or returns undefined. */
  lack(read: Read, reader: string, sources: ObjectStore): Promise<string | undefined>;
}

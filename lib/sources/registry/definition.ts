import { SqlError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import type { DatasetRead, Input } from '../../pipeline/graph.js';
import type { FunctionRead } from '../../sql/ast.js';
import { existingDefinition } from '../existing/definition/index.js';
import { fileDefinition } from '../files/definition/index.js';
import type { SourceDefinition, SourceTraits } from '../interface/definition.js';
import { kafkaDefinition } from '../kafka/definition/index.js';
import { pipelineDefinition } from '../pipeline/definition/index.js';
import type { ReadOfKind, SourceKind, SourceRead } from '../source.js';
import { refuseUnsupported } from '../unsupported.js';

export const DEFINITIONS = {
  files: fileDefinition,
  kafka: kafkaDefinition,
  existing: existingDefinition,
  pipeline: pipelineDefinition,
} satisfies { [Kind in SourceKind]: SourceDefinition<ReadOfKind<Kind>> };

export function sourceDefinition({ kind }: SourceRead): SourceDefinition<SourceRead> {
  return DEFINITIONS[kind];
}

/** A dataset has no traits of its own. */
export function traitsOf(input: Input): SourceTraits {
  return (input.kind === 'dataset' ? undefined : sourceDefinition(input).traits?.(input)) ?? {};
}

/** Reads a call such as `read_files(…)`, and throws a `SqlError` if no source has that function. */
export function readOfCall(call: FunctionRead): SourceRead {
  const name = call.name.value;
  const functions = new Map(definitions().flatMap((definition) => Object.entries(definition.functions)));
  const parse = functions.get(name);
  if (parse) return parse(call);
  refuseUnsupported('source', name, call.start);
  throw new SqlError(`there is no source "${name}"${suggest(name, functions.keys())}`, call.start);
}

/** Reads a name that is no dataset, and returns undefined if no source has such a table. */
export function readOfTableName(named: DatasetRead, offset: number): SourceRead | undefined {
  for (const definition of definitions()) {
    const read = definition.ofTableName?.(named, offset);
    if (read) return read;
  }
  return undefined;
}

function definitions(): SourceDefinition<SourceRead>[] {
  return Object.values(DEFINITIONS);
}

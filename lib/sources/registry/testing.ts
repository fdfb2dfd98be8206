import { existingTesting } from '../existing/testing.js';
import { fileTesting } from '../files/testing.js';
import type { SourceTesting } from '../interface/testing.js';
import { kafkaTesting } from '../kafka/testing.js';
import type { DeclaredKind, ReadOfKind, SourceRead } from '../source.js';

const TESTING = {
  files: fileTesting,
  kafka: kafkaTesting,
  existing: existingTesting,
} satisfies { [Kind in DeclaredKind]: SourceTesting<ReadOfKind<Kind>> };

export function sourceTesting({ kind }: SourceRead): SourceTesting<SourceRead> {
  return TESTING[kind as DeclaredKind];
}

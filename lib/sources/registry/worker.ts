import type { SourceWorker } from '../interface/worker.js';
import type { SourceKind } from '../source.js';

/** Workers bring DuckDB or a client library with them, so each is loaded by its first task. */
export const WORKERS: Record<SourceKind, (() => Promise<SourceWorker<unknown, unknown>>) | undefined> = {
  files: async () => (await import('../files/worker/index.js')).fileWorker,
  kafka: async () => (await import('../kafka/worker/index.js')).kafkaWorker,
  existing: undefined,
  pipeline: undefined,
};

import { callReader, readerThrough, type PipelineReader } from '../../update/report/reader.js';
import { askRuns } from '../running/run-socket.js';
import { withLocalPipeline } from './local-pipeline.js';
import type { Target } from './options.js';

class Answered extends Error {
  constructor(readonly result: unknown) {
    super();
  }
}

/** Locally, each call holds the database only while it lasts, or asks the run that has it. `signal` cancels a call. */
export async function readerOf(target: Target, signal?: AbortSignal): Promise<PipelineReader> {
  if ('deployment' in target) {
    const ports = (await import('../../aws/runtime.js')).awsPorts(target.deployment);
    return readerThrough((method, args) => callReader(ports, method, args, signal));
  }
  return readerThrough(async (method, args) => {
    const onLocked = async (): Promise<void> => {
      for await (const { result } of askRuns(target.folder, { method, args }, signal)) throw new Answered(result);
    };
    try {
      return await withLocalPipeline(target.folder, 'read', (ports) => callReader(ports, method, args, signal), {
        onLocked,
        signal,
      });
    } catch (error) {
      if (error instanceof Answered) return error.result;
      throw error;
    }
  });
}

import { join } from 'node:path';
import { Suspended } from '../../common/errors.js';
import { withLocalPipeline, type LocalPlaces } from '../../local/local-pipeline.js';
import { CompiledModules } from '../../pipeline/load/compiled-modules.js';
import type { LoadedPipeline } from '../../pipeline/load/load.js';
import { loadLocalPipeline } from '../../pipeline/load/stand-ins.js';
import { checkPipeline } from '../../update/inspect/check.js';
import type { PipelineReader } from '../../update/report/reader.js';
import { summarize, type UpdateReport } from '../../update/report/summary.js';
import { select } from '../../update/run/selection.js';
import { advanceUpdate } from '../../update/run/update.js';
import type { Runtime, UpdateRequest } from '../../update/runtime.js';
import type { Progress } from '../output/progress.js';
import { say } from '../output/terminal.js';
import { listenAsRun, type RunAnswer, type RunKind, type RunRequest } from './run-socket.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
const INTERRUPTED = 130;

/** Shows an update. It is called once the definition has passed its check. */
export type Showing = (loaded: LoadedPipeline) => Promise<Progress>;

/** A process that runs a folder's updates. Ctrl-C and `lakeline stop` end it, and other commands read through it. */
export class LocalRun {
  private readonly stopper = new AbortController();
  private readonly reads = new Set<Promise<unknown>>();
  private kind: RunKind = 'single';
  private places?: LocalPlaces;
  private stopListening?: () => void;

  private constructor(
    private readonly folder: string,
    private readonly configuration?: Record<string, string>,
  ) {}

  static async during<Result>(
    folder: string,
    configuration: Record<string, string> | undefined,
    use: (run: LocalRun) => Promise<Result>,
  ): Promise<Result> {
    const run = new LocalRun(folder, configuration);
    const interrupt = (): void => {
      if (run.signal.aborted) process.exit(INTERRUPTED);
      say('Stopping. Press Ctrl-C again to quit at once, which is safe too.');
      run.stopper.abort();
    };
    for (const signal of SIGNALS) process.on(signal, interrupt);
    try {
      return await use(run);
    } finally {
      for (const signal of SIGNALS) process.off(signal, interrupt);
      run.stopListening?.();
    }
  }

  get signal(): AbortSignal {
    return this.stopper.signal;
  }

  /** Loads the definition as it is now, checks it, and runs one update. */
  async update(request: UpdateRequest, show: Showing): Promise<UpdateReport> {
    const compiled = new CompiledModules(join(this.folder, '.lakeline', 'compiled.json'));
    const loaded = loadLocalPipeline(this.folder, this.configuration, compiled);
    const { graph, problems } = loaded;
    // With mistakes already found, the check only adds to the list, and nothing is written.
    const access = problems.hasErrors ? 'read' : 'write';
    const rebuilt = problems.hasErrors ? new Set<string>() : select(graph, request).rebuilt;
    if (access === 'write') await this.listen();
    const { openLineage } = graph.settings;
    const lineage = openLineage && new (await import('./open-lineage.js')).LocalLineage(this.folder, openLineage);
    const run = async (places: LocalPlaces): Promise<UpdateReport> => {
      const runtime: Runtime = { ...places, graph, pipelineId: graph.name };
      await checkPipeline(runtime, rebuilt, problems);
      problems.throwIfErrors();
      compiled.save();
      const { onEvent, stop } = await show(loaded);
      const onEnded = lineage && ((report: UpdateReport) => lineage.note(runtime, report));
      return (await advanceUpdate({ ...runtime, onEvent, onEnded }, request).finally(stop))!;
    };
    try {
      return await withLocalPipeline(this.folder, access, (places) => this.holding(places, run), {
        signal: this.signal,
      });
    } catch (error) {
      // It was stopped before it began.
      if (error instanceof Suspended) return { ...summarize(request.updateId, []), state: 'CANCELED' };
      throw error;
    } finally {
      await lineage?.send();
    }
  }

  async listen(kind = this.kind): Promise<void> {
    this.kind = kind;
    this.stopListening ??= await listenAsRun(this.folder, (request, asker) => this.answer(request, asker));
  }

  private async holding<Result>(places: LocalPlaces, use: (places: LocalPlaces) => Promise<Result>): Promise<Result> {
    this.places = places;
    try {
      return await use(places);
    } finally {
      this.places = undefined;
      await Promise.allSettled(this.reads);
    }
  }

  private async answer({ method, args }: RunRequest, asker: AbortSignal): Promise<RunAnswer> {
    if (method === 'stop') this.stopper.abort();
    if (method === 'stop') return { result: true };
    if (method === 'kind') return { result: this.kind };
    const { places } = this;
    if (!places) return undefined;
    const read = import('../../update/report/reader.js').then(({ callReader }) =>
      callReader(places, method as keyof PipelineReader, args, AbortSignal.any([asker, this.signal])),
    );
    this.reads.add(read);
    return { result: await read.finally(() => this.reads.delete(read)) };
  }
}

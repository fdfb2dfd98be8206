import { join } from 'node:path';
import { Suspended } from '../../common/errors.js';
import { localRuntime, type LocalPorts } from '../../local/runtime.js';
import { CompiledModules } from '../../pipeline/load/compiled-modules.js';
import type { LoadedPipeline } from '../../pipeline/load/load.js';
import { loadLocalPipeline } from '../../pipeline/load/stand-ins.js';
import type { PipelineReader } from '../../update/report/reader.js';
import { summarize, type UpdateReport } from '../../update/report/summary.js';
import { checkAndAdvance } from '../../update/run/check-and-advance.js';
import { select } from '../../update/run/selection.js';
import type { Runtime, UpdateRequest } from '../../update/runtime.js';
import type { Progress } from '../output/progress.js';
import { say } from '../output/terminal.js';
import { withLocalPipeline } from '../target/local-pipeline.js';
import { listenAsRun, type RunAnswer, type RunKind, type RunRequest } from './run-socket.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
const INTERRUPTED = 130;

/** Shows an update. It is called once the definition has passed its check. */
export type Showing = (loaded: LoadedPipeline) => Promise<Progress>;

/** A local run executes a folder's updates. Ctrl-C and `lakeline stop` end it, and other commands read through it. */
export class LocalRun {
  private readonly stopper = new AbortController();
  private readonly reads = new Set<Promise<unknown>>();
  private kind: RunKind = 'single';
  private ports?: LocalPorts;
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
    // A mistake in the request is a usage error, which leaves no failed update in the history.
    if (!problems.hasErrors) select(graph, request);
    if (access === 'write') await this.listen();
    const { openLineage } = graph.settings;
    const lineage = openLineage && new (await import('./open-lineage.js')).LocalLineage(this.folder, openLineage);
    const run = async (ports: LocalPorts): Promise<UpdateReport> => {
      let progress: Progress | undefined;
      const showing = async (runtime: Runtime): Promise<Runtime> => {
        compiled.save();
        progress = await show(loaded);
        const onEnded = lineage && ((report: UpdateReport) => lineage.note(runtime, report));
        return { ...runtime, onEvent: progress.onEvent, onEnded };
      };
      return checkAndAdvance(localRuntime(ports, graph), request, problems, showing).finally(() => progress?.stop());
    };
    try {
      return await withLocalPipeline(this.folder, access, (ports) => this.holding(ports, run), {
        signal: this.signal,
      });
    } catch (error) {
      // The update was stopped before it began.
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

  private async holding<Result>(ports: LocalPorts, use: (ports: LocalPorts) => Promise<Result>): Promise<Result> {
    this.ports = ports;
    try {
      return await use(ports);
    } finally {
      this.ports = undefined;
      await Promise.allSettled(this.reads);
    }
  }

  private async answer({ method, args }: RunRequest, asker: AbortSignal): Promise<RunAnswer> {
    if (method === 'stop') this.stopper.abort();
    if (method === 'stop') return { result: true };
    if (method === 'kind') return { result: this.kind };
    const { ports } = this;
    if (!ports) return undefined;
    const read = import('../../update/report/reader.js').then(({ callReader }) =>
      callReader(ports, method as keyof PipelineReader, args, AbortSignal.any([asker, this.signal])),
    );
    this.reads.add(read);
    return { result: await read.finally(() => this.reads.delete(read)) };
  }
}

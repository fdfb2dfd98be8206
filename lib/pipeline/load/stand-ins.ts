import { sourceDefinition } from '../../sources/registry/definition.js';
import type { Input } from '../graph.js';
import type { CompiledModules } from './compiled-modules.js';
import { loadPipeline, type LoadedPipeline } from './load.js';

/** Loads a pipeline to run on this machine, where folders stand in for existing tables and for brokers. */
export function loadLocalPipeline(
  folder: string,
  overrides?: Record<string, string>,
  compiled?: CompiledModules,
): LoadedPipeline {
  const loaded = loadPipeline(folder, overrides, compiled);
  const { graph, problems, configuration } = loaded;
  const flows = graph.flows.map((flow) => ({
    ...flow,
    inputs: flow.inputs.map(
      (input) => problems.attempt(flow.name, flow.location, () => standIn(input, configuration)) ?? input,
    ),
  }));
  return { ...loaded, graph: { ...graph, flows } };
}

export function standIn(input: Input, configuration: Record<string, string>): Input {
  return input.kind === 'dataset' ? input : sourceDefinition(input).standIn(input, configuration);
}

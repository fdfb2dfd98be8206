import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { checkedOptions } from '../common/checked-options.js';
import { UserError } from '../common/errors.js';
import { definitionOf, type Pipeline } from '../pipeline/api/pipeline.js';
import type { Graph } from '../pipeline/graph.js';
import { CompiledModules } from '../pipeline/load/compiled-modules.js';
import { loadDeclared, loadPipeline, type LoadedPipeline } from '../pipeline/load/load.js';
import { recordingsFolder } from '../sources/kafka/definition/index.js';
import { sourceTesting } from '../sources/registry/testing.js';
import type { Outline } from '../sources/testing.js';
import type { TestOptions } from './api.js';
import { ownerOf } from './input-names.js';
import { TEST_OPTIONS } from './options.js';
import { outlinesOf } from './outlines.js';

/** The subject is the pipeline that a test is about. */
export interface Subject {
  graph: Graph;
  /** Each outline is keyed by the name under which a test can give it rows. */
  outlines: Map<string, Outline>;
  /** The test runs these datasets, and what they read. */
  only: string[];
  /** Kafka sources look for messages in this folder. */
  recordings: string;
  /** `folder` is set if sources are to read the pipeline's folder. */
  folder?: string;
}

// Every test evaluates the definition anew, but need not compile it again.
const compiled = new CompiledModules();

export async function loadSubject(pipeline: string | URL | Pipeline, options: TestOptions): Promise<Subject> {
  const { configuration, only, readFolder } = checkedOptions(TEST_OPTIONS, options);
  const folder = folderOf(pipeline);
  if (readFolder && folder === undefined)
    throw new UserError("readFolder needs the pipeline's folder; give that in place of the pipeline() object");
  const loaded =
    folder === undefined ? loadObject(pipeline, configuration) : loadPipeline(folder, configuration, compiled);
  loaded.problems.throwIfErrors();
  const flows = loaded.graph.flows.map((flow) => ({
    ...flow,
    inputs: flow.inputs.map((input) =>
      input.kind === 'dataset' ? input : sourceTesting(input).inTest(input, loaded.configuration),
    ),
  }));
  const settings = { ...loaded.graph.settings, dropInactiveTables: false };
  const graph: Graph = { ...loaded.graph, settings, flows, savedQueries: [] };
  return {
    graph,
    outlines: await outlinesOf(graph),
    only: (only?.map((name) => ownerOf(graph, name)) ?? graph.datasets).map(({ name }) => name),
    recordings: recordingsFolder(loaded.configuration),
    folder: readFolder ? resolve(folder!) : undefined,
  };
}

function folderOf(pipeline: unknown): string | undefined {
  if (typeof pipeline === 'string') return pipeline;
  return typeof (pipeline as Partial<URL> | undefined)?.href === 'string'
    ? fileURLToPath((pipeline as URL).href)
    : undefined;
}

function loadObject(pipeline: unknown, configuration: Record<string, string>): LoadedPipeline {
  const definition = definitionOf(pipeline);
  if (!definition) throw new UserError("give testPipeline a pipeline's folder, or the object that pipeline() returned");
  const late = Object.keys(configuration).find(
    (key) => (definition.answers.get(key) ?? configuration[key]) !== configuration[key],
  );
  if (late !== undefined) {
    throw new UserError(
      `this pipeline has already read the configuration value ${late}; to set that, give testPipeline its folder`,
    );
  }
  return loadDeclared(definition, configuration);
}

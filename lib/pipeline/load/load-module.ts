import { createJiti } from 'jiti';
import { Console } from 'node:console';
import { messageOf } from '../../common/errors.js';
import { closestMatch, suggest } from '../../common/suggest.js';
import * as api from '../api/index.js';
import type { Settings } from '../api/option-schemas.js';
import { declareAll, definitionOf, Pipeline, withConfiguration } from '../api/pipeline.js';
import { SourcePlaces } from '../api/source-places.js';
import type { Declarations } from '../declarations.js';
import { DefinitionError, type Problem } from '../problems.js';
import type { CompiledModules } from './compiled-modules.js';

const METHODS = Object.getOwnPropertyNames(Pipeline.prototype);

/** Runs a `pipeline.ts` and adds what it declares. Its import of `lakeline` is this copy, wherever the folder lies. */
export function loadModule(
  file: string,
  folder: string,
  configuration: Record<string, string>,
  declarations: Declarations,
  compiled: CompiledModules,
): Settings {
  const places = new SourcePlaces(folder);
  const jiti = createJiti(file, {
    virtualModules: { lakeline: api },
    moduleCache: false,
    fsCache: false,
    interopDefault: false,
    tryNative: false,
    transform: (options) => ({ code: compiled.compile(options) }),
  });
  let exported: { default?: unknown };
  // What the module prints must not mix with a command's results.
  const ownConsole = globalThis.console;
  try {
    globalThis.console = new Console(process.stderr);
    exported = withConfiguration(configuration, () => jiti(file) as { default?: unknown });
  } catch (error) {
    throw new DefinitionError([loadProblem(error, places)]);
  } finally {
    globalThis.console = ownConsole;
  }
  const definition = definitionOf(exported.default);
  if (!definition) {
    const message =
      'the default export must be the pipeline: write const p = pipeline(), and end with export default p';
    throw new DefinitionError([{ severity: 'error', location: { file: places.nameOf(file), line: 1 }, message }]);
  }
  declareAll(definition, places, declarations);
  return definition.settings;
}

function loadProblem(error: unknown, places: SourcePlaces): Problem {
  const syntax = /ParseError: (.*?)\s*\n\s*(.+?):(\d+):\d+/.exec(messageOf(error));
  if (syntax)
    return {
      severity: 'error',
      location: { file: places.nameOf(syntax[2]!), line: Number(syntax[3]) },
      message: syntax[1]!,
    };
  const message = messageOf(error)
    .split('\n')[0]!
    .replace(/^await is only valid.*/, 'a pipeline loads synchronously, so it cannot use await at the top level')
    .replace(/^\(0 ?, _\w+\.(\w+)\) is not a function/, '$1 is not a function; check its import')
    .replace(
      /^\w+\.(\w+) is not a function$/,
      (fault, method: string) => fault + (closestMatch(method, METHODS) ? suggest(method, METHODS) : ''),
    );
  return { severity: 'error', location: places.inStack(error instanceof Error ? error.stack : ''), message };
}

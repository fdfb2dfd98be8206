import { CompilerState, Extractor, ExtractorConfig, type IConfigFile } from '@microsoft/api-extractor';
import { readFileSync } from 'node:fs';
import { join, posix, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { tempFolder } from '../support/folder.js';

/** Reports on each entry point of the built package, by the name of the report's file. */
export async function apiReports() {
  const { name, exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  const entries = Object.entries<{ types?: string; default: string }>(exports).filter(([, { types }]) => types);
  const declarations = entries.map(([, { types }]) => resolve(types));
  const folder = tempFolder();
  const configs = declarations.map((file) => configFor(file, declarations, folder));
  const compilerState = CompilerState.create(configs[0]);

  const reports: Record<string, string> = {};
  for (const [index, [path, entry]] of entries.entries()) {
    const { succeeded } = Extractor.invoke(configs[index], {
      compilerState,
      localBuild: true,
      messageCallback: (message) => void (message.handled = message.logLevel !== 'error'),
    });
    if (!succeeded) throw new Error(`API Extractor failed on ${entry.types}; its errors are printed above.`);
    const specifier = posix.join(name, path);
    // The declarations below do not distinguish an exported class from a class of which only the type is exported.
    const values = Object.keys(await import(pathToFileURL(entry.default).href)).sort();
    const code = codeOf(readFileSync(join(folder, 'report.api.md'), 'utf8'));
    reports[`${specifier.replace('/', '-')}.txt`] =
      `// ${specifier} exports these values: ${values.join(', ')}\n\n${code}\n`;
  }
  return reports;
}

function configFor(entry: string, files: string[], folder: string) {
  const compilerOptions = {
    target: 'ES2023',
    lib: ['ES2023'],
    module: 'NodeNext',
    types: ['node'],
    strict: true,
    skipLibCheck: true,
  };
  const configObject: IConfigFile = {
    projectFolder: resolve('.'),
    mainEntryPointFilePath: entry,
    newlineKind: 'lf',
    compiler: { overrideTsconfig: { compilerOptions, files }, skipLibCheck: true },
    apiReport: {
      enabled: true,
      reportFileName: 'report',
      reportFolder: folder,
      reportTempFolder: join(folder, 'temp'),
      includeForgottenExports: true,
    },
    // API Extractor's warnings name source files, so they are kept out of the report.
    messages: {
      compilerMessageReporting: { default: { logLevel: 'error' } },
      extractorMessageReporting: { default: { logLevel: 'none', addToApiReportFile: false } },
      tsdocMessageReporting: { default: { logLevel: 'none' } },
    } as IConfigFile['messages'],
  };
  const packageJsonFullPath = resolve('package.json');
  return ExtractorConfig.prepare({ configObject, configObjectFullPath: undefined, packageJsonFullPath });
}

/** Leaves out what is no part of the API: which names have doc comments, and which are imported only as types. */
function codeOf(report: string) {
  const code = /```ts\n([^]*)```/.exec(report)[1];
  return code
    .replace(/^import type /gm, 'import ')
    .replace(/ \(undocumented\)$/gm, '')
    .replace(/^ *\/\/( @public| \(No @packageDocumentation .*)?\n/gm, '')
    .trim();
}

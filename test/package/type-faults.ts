import ts from 'typescript';
import { join } from 'node:path';

/** Returns what `tsc` says of a project and of Lakeline's own declarations, which `skipLibCheck` would pass over. */
export function typeFaults(project: string, overrides: ts.CompilerOptions = {}) {
  const { options, fileNames, errors } = ts.getParsedCommandLineOfConfigFile(
    join(project, 'tsconfig.json'),
    { ...overrides, skipLibCheck: false },
    { ...ts.sys, onUnRecoverableConfigFileDiagnostic: () => {} },
  );
  const host = ts.createCompilerHost(options);
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseNone;
  const program = ts.createProgram(fileNames, options, host);
  const ours = program.getSourceFiles().filter(({ fileName }) => !/node_modules\/(?!lakeline\/)/.test(fileName));
  const faults = [...errors, ...program.getOptionsDiagnostics()];
  for (const file of ours) faults.push(...program.getSemanticDiagnostics(file));
  return faults.map((fault) => ts.formatDiagnostic(fault, host));
}

import { resolve } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { codeBlocks, type CodeBlock } from '../support/markdown.js';
import { isFragment, PAGES } from './pages.js';

/** A fragment of TypeScript may take these declarations as given. */
const GIVEN = `
  import { files, kafka, type Pipeline } from 'lakeline';
  import { LakelinePipeline } from 'lakeline/cdk';
  import { NodejsFunction } from 'aws-cdk-lib/aws-lambda-nodejs';
  declare const p: Pipeline, stack: import('aws-cdk-lib').Stack;`;

it('TypeScript fits the types of the built package', () => {
  const blocks = new Map<string, CodeBlock>(
    PAGES.flatMap((page) => codeBlocks(page, 'ts')).map((block, index) => [resolve(`block-${index}.ts`), block]),
  );
  const options = { strict: true, skipLibCheck: true, types: ['node'], module: ts.ModuleKind.NodeNext };
  const host = ts.createCompilerHost(options);
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseNone;
  host.readFile = (file) => {
    const code = blocks.get(file)?.code;
    return code === undefined ? ts.sys.readFile(file) : isFragment(code) ? GIVEN + code : code;
  };
  const program = ts.createProgram([...blocks.keys()], options, host);
  const faults = [...blocks].flatMap(([name, { file, line }]) => {
    const source = program.getSourceFile(name);
    return [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)].map(
      ({ messageText }) => `${file}:${line}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
    );
  });
  expect(faults).toEqual([]);
});

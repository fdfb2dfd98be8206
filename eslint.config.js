import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { importDirections } from './scripts/import-directions.js';

export default defineConfig(
  { ignores: ['dist', 'cdk.out'] },
  { languageOptions: { globals: globals.node } },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    files: ['{bin,lib,lambdas,examples,bench}/**/*.{ts,tsx}'],
    extends: [typescript.configs.recommendedTypeChecked],
    // Most of the text that the compiler reads is the comments of the CDK and the SDK, which no rule needs.
    languageOptions: {
      parserOptions: { project: ['tsconfig.json', 'lib/ui/page/tsconfig.json'], jsDocParsingMode: 'none' },
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': [
        'error',
        { allow: ['DatasetHandle', 'FileSourceHandle', 'KafkaSourceHandle'] },
      ],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  importDirections,
);

import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';
import burin from './dist/dsl/lint/index.js';
import { layers } from './scripts/layers.js';

export default defineConfig(
  { ignores: ['dist/', 'out/'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: { console: 'readonly', process: 'readonly', URL: 'readonly' } },
    plugins: { project: { rules: { layers } } },
    rules: {
      eqeqeq: 'error',
      'project/layers': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['**/*.ts'],
    ignores: ['test/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  // Type information is slow, so only files that can hold hardware get it.
  {
    ...burin.configs.recommended,
    files: ['{generators,examples,dsl/library}/**/*.ts'],
    ignores: ['**/{model,driver}/**'],
    languageOptions: { parserOptions: { project: './tsconfig.json', tsconfigRootDir: import.meta.dirname } },
  },
);

/** `burin/eslint`: add `burin.configs.recommended` to a typescript-eslint configuration that has type information. */

import type { ESLint, Linter } from 'eslint';
import { signalAsValue } from './signal-as-value.js';

const plugin: ESLint.Plugin = { meta: { name: 'burin' }, rules: { 'no-signal-as-value': signalAsValue } };

const recommended: Linter.Config = {
  name: 'burin/recommended',
  files: ['**/*.ts', '**/*.mts'],
  plugins: { burin: plugin },
  rules: { 'burin/no-signal-as-value': 'error' },
};

export default Object.assign(plugin, { configs: { recommended } });

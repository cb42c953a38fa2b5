import { posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { describesHardware } from './dsl/naming/scope.js';
import { burinNames } from './dsl/naming/vitest.js';

const root = fileURLToPath(new URL('.', import.meta.url));
const TOOL_TESTS = 'test/**/*.tools.test.ts';

export default defineConfig({
  plugins: [burinNames((file) => file.startsWith(`${root}test/`) || describesHardware(posix.relative(root, file)))],
  resolve: { alias: [{ find: /^burin$/, replacement: `${root}index.ts` }] },
  test: {
    projects: [
      // Needs only Node.
      {
        extends: true,
        test: {
          name: 'node',
          include: ['test/**/*.test.ts'],
          exclude: [TOOL_TESTS],
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
      // Needs Verilator, Icarus, Yosys or ../shared.
      { extends: true, test: { name: 'tools', include: [TOOL_TESTS], testTimeout: 900_000, hookTimeout: 900_000 } },
    ],
  },
});

/** What `import ... from 'burin'` gives. Each layer chooses its own exports, and nothing else is public. */

export * from './dsl/index.js';
export * from './sim/index.js';
export * from './generators/cells/index.js';
export * from './generators/parts/index.js';

// A unit's schema is written with this zod, so a project needs no other.
export { z } from 'zod';

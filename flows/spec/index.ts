export { listSpecs, type NamedSpec } from './catalogue.js';
export { type ResolvedSpec, type ResolveOptions, resolveSpec } from './resolve.js';
export { describeUserError } from './user-unit.js';

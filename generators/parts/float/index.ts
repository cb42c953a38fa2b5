export { Float, type PendingFloat } from './float.js';
export type { FloatOptions, FloatRules } from './format.js';

export type * from '../operations.js';
export type { Banks, ConvolutionLayer, Cube, Image, NormalisationLayer, Operand } from './layers.js';
export type { Placement, PointLayer, PoolingLayer, Strips } from './layers.js';
export { Program, type Compiled, type ProgramOptions } from './program.js';
export { randomWorkload, workloadKindsOf, type WorkloadKind } from './random/workload.js';
export { sliceCube, sliceRows, type Slice } from './slices.js';
export { tabulate, type Sampling } from './tables.js';
export { fixedWorkloads } from './workloads.js';

/** What users may import of simulation. */

export type { Conditions } from './conditions.js';
export { Random } from './random.js';
export { type FailureKind, SimulationFailure } from './result.js';
export type { SimulatorName } from './simulators.js';
export type { SocPins } from './soc/pins.js';
export type { AttachedMemory, AxiMemoryOptions, AxiStreams } from './testbench/axi.js';
export { testModule, type TestOptions, type TestReport } from './testbench/run.js';
export type { Transfer } from './testbench/streams.js';
export type { StreamOptions, Testbench } from './testbench/testbench.js';
export type { DeviceModel, Memories, ProgrammingModel } from './trace/device.js';
export { SparseMemory } from './trace/memory.js';
export type { Command, MemoryName, Trace } from './trace/trace.js';
export { defineUnit, type PinWorkload, type RandomTrace, type Target, type Unit } from './unit.js';

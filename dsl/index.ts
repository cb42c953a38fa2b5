/** The language. */

import type {
  BitsType,
  BoolType,
  EnumType,
  Fields,
  SIntType,
  StructType,
  Type,
  UIntType,
  VecType,
} from './layout/index.js';
import * as layout from './layout/index.js';
import type { Signal } from './values/value.js';

// Each name is both the descriptor's function and the TypeScript type of its signals.
export const Bool: BoolType = layout.Bool;
export type Bool = Signal<BoolType>;
export const Bits: typeof layout.Bits = layout.Bits;
export type Bits = Signal<BitsType>;
export const UInt: typeof layout.UInt = layout.UInt;
export type UInt = Signal<UIntType>;
export const SInt: typeof layout.SInt = layout.SInt;
export type SInt = Signal<SIntType>;
export const Enum: typeof layout.Enum = layout.Enum;
export type Enum<Member extends string> = Signal<EnumType<Member>>;
export const Struct: typeof layout.Struct = layout.Struct;
export type Struct<F extends Fields> = Signal<StructType<F>>;
export const Vec: typeof layout.Vec = layout.Vec;
export type Vec<Element extends Type> = Signal<VecType<Element>>;

export { bitsFor, indexBits, InputError, pack, unpack } from './layout/index.js';
export type {
  BitsType,
  BoolType,
  EnumType,
  Plain,
  PlainLike,
  SIntType,
  StructType,
  Type,
  UIntType,
  VecType,
} from './layout/index.js';
export { custom, readOnly, readWrite, register, registerBlock, writeOnly } from './layout/index.js';
export type { FieldValues, RegisterBlock, RegisterMap } from './layout/index.js';

export { bundle, concat, literal, mux, select, sint, uint, zero, type Bundle, type TypeOf } from './values/combine.js';
export { Value, type Like, type Signal } from './values/value.js';
export type { BoolLike } from './values/bool.js';
export type { Rounding } from './values/rounding.js';

export { assert, cover } from './core/checks.js';
export { clockDomain, clockInput, currentDomain, type ClockDomain, type ClockInput } from './core/clocks.js';
export { switchOn, when } from './core/conditions.js';
export { connect } from './core/connect.js';
export { ElaborationError, type ErrorCategory } from './core/errors.js';
export { memory, type Memory } from './core/memory.js';
export { BlackBox, Cell, Module } from './core/module.js';
export { acrossClocks, input, keep, latch, output, reg, wire } from './core/signals.js';
export { powerRams, type MacroRequest, type MemoryMacros } from './passes/macros.js';
export type { ResetStyle } from './netlist/body.js';

export {
  all,
  any,
  counter,
  countTrue,
  delay,
  indexOfFirst,
  indexOfOneHot,
  oneHot,
  onlyFirst,
  range,
  reduceTree,
  selectOneHot,
  sum,
  type Counter,
} from './library/logic.js';
export { arbitrate, choose, join, type ArbitratedType } from './library/merging.js';
export { pipeline, type Pipe } from './pipeline/pipeline.js';
export { stateMachine } from './library/state-machine.js';
export { delayFlow, Flow, sink, source, stream, Stream, type FlowType } from './library/stream.js';

export {
  elaborate,
  pinsOf,
  type Design,
  type DesignClock,
  type DesignMemory,
  type DesignPort,
  type PinRange,
} from './design.js';
export { printVerilog, type VerilogFile } from './verilog/print.js';

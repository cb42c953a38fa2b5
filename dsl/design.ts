import { activeContext } from './core/context.js';
import { fail } from './core/errors.js';
import type { Module } from './core/module.js';
import { STACK_FRAMES } from './core/place.js';
import { BODY } from './core/walk.js';
import type { Type } from './layout/index.js';
import type { ResetStyle } from './netlist/body.js';
import type { Definition } from './netlist/definition.js';
import type { Direction, Net } from './netlist/nodes.js';
import { Definer } from './passes/define.js';
import type { MemoryMacros } from './passes/macros.js';
import { NODES, scalarsOf } from './values/scalars.js';
import { describeValue, type Value } from './values/value.js';

export const DEFINITION: unique symbol = Symbol('definition');

export interface DesignPort {
  readonly name: string;
  readonly direction: Direction;
  readonly width: number;
  /** The clock pins that sample this input, or launch this output. */
  readonly clocks: readonly string[];
}

export interface DesignClock {
  readonly clock: string;
  readonly reset?: string;
  readonly resetStyle: ResetStyle;
}

export interface DesignMemory {
  /** The instances above it and its own name, joined by dots. */
  readonly path: string;
  readonly depth: number;
  readonly width: number;
}

/** A checked module, ready to be printed. */
export interface Design<Top extends Module<unknown> = Module<unknown>> {
  /** Of the top Verilog module. */
  readonly name: string;
  readonly top: Top;
  readonly ports: readonly DesignPort[];
  readonly clocks: readonly DesignClock[];
  readonly memories: readonly DesignMemory[];
  readonly [DEFINITION]: Definition;
}

/** Bits `lsb` upwards of `pin` are bits `offset` upwards of the packed value. */
export interface PinRange {
  readonly pin: DesignPort;
  readonly lsb: number;
  readonly width: number;
  readonly offset: number;
}

const designs = new WeakMap<Module<unknown>, Design>();
const failures = new WeakMap<Module<unknown>, unknown>();
const pins = new WeakMap<Net, DesignPort>();

export interface ElaborationOptions {
  /** Builds memories from RAM macros. Without it they are arrays, for synthesis to infer. */
  readonly memoryMacros?: MemoryMacros;
}

/** Builds and checks a module and all inside it. A fault throws an `ElaborationError`. */
export function elaborate<Top extends Module<unknown>>(
  top: Top,
  { memoryMacros }: ElaborationOptions = {},
): Design<Top> {
  if (activeContext() || top[BODY].parent) fail('MISUSE', 'elaborate() takes a top module, outside any build().');
  // A module is built once, so a second try must not meet the remains of the first.
  if (failures.has(top)) throw failures.get(top);
  const frames = Error.stackTraceLimit;
  Error.stackTraceLimit = STACK_FRAMES;
  try {
    if (!designs.has(top)) designs.set(top, describeDesign(top, memoryMacros));
    return designs.get(top) as Design<Top>;
  } catch (error) {
    failures.set(top, error);
    throw error;
  } finally {
    Error.stackTraceLimit = frames;
  }
}

function describeDesign(top: Module<unknown>, macros: MemoryMacros | undefined): Design {
  const body = top[BODY];
  body.adoptFields();
  const definition = new Definer(macros).define(top);
  const clockPin = (i: number): string[] =>
    i < body.clocks.length && definition.ports[2 * i].present ? [definition.ports[2 * i].name] : [];
  const ports = definition.ports.flatMap(({ name, direction, width, present }, i) => {
    if (!present) return [];
    const port = { name, direction, width, clocks: definition.dependencies.clocks[i].flatMap(clockPin) };
    pins.set(body.ports[i], port);
    return port;
  });
  const clocks = body.clocks.flatMap(({ reset, style }, i) =>
    clockPin(i).map((clock) => ({ clock, reset: pins.get(reset)?.name, resetStyle: style })),
  );
  return {
    name: definition.baseName,
    top,
    ports,
    clocks,
    memories: memoriesOf(definition, ''),
    [DEFINITION]: definition,
  };
}

function memoriesOf({ logic }: Definition, prefix: string): DesignMemory[] {
  if (!logic) return [];
  return [
    ...logic.storages.map(({ name, depth, width }) => ({ path: `${prefix}${name}`, depth, width })),
    ...logic.instances.flatMap(({ name, definition }) => memoriesOf(definition, `${prefix}${name}.`)),
  ];
}

/** Where a port of an elaborated top module, or a part of one, lies on the Verilog pins. */
export function pinsOf<T extends Type>(port: Value<T>): { readonly type: T; readonly ranges: readonly PinRange[] } {
  const ranges: PinRange[] = [];
  scalarsOf(port.type).forEach(({ lsb: offset }, i) => {
    const node = port[NODES][i];
    if (node.width === 0) return;
    const pin = node.kind === 'net' ? pins.get(node.laneOf?.port ?? node) : undefined;
    if (!pin || node.kind !== 'net')
      fail('MISUSE', `${describeValue(port)} is not a port of an elaborated top module.`);
    const [lsb, last] = [node.laneOf?.lsb ?? 0, ranges.at(-1)];
    if (last?.pin === pin && last.lsb + last.width === lsb)
      ranges[ranges.length - 1] = { ...last, width: last.width + node.width };
    else ranges.push({ pin, lsb, width: node.width, offset });
  });
  return { type: port.type, ranges };
}

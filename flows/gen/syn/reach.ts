/** How the ports of a module relate to its clocks: all that its parent needs to know of its timing. */

import type { Storage } from '../../../dsl/netlist/body.js';
import type { Definition, Instance } from '../../../dsl/netlist/definition.js';
import type { Node } from '../../../dsl/netlist/nodes.js';

/** A set of a module's ports: bit `i` for port `i`. */
export type Ports = bigint;

/** A clock goes by the inputs that it is made from, so a gated clock is the same as its source. */
export type Clock = Ports;

/**
 * A `control` is a synchronous reset, or what a latch takes. A `reset` is asynchronous, and a `raw reset` is one that a
 * reset synchronizer takes, which may end at any time.
 */
export type Use = 'data' | 'control' | 'reset' | 'raw reset';

export interface Sampling {
  readonly node: Node;
  readonly clock: Clock;
  readonly use: Use;
}

/** What holds a signal, and the instances above it, each with the module that it lies in. */
export interface Launcher {
  readonly above: readonly { readonly parent: Definition; readonly instance: Instance }[];
  readonly definition: Definition;
  /** A port's name stands for that output of a black box. */
  readonly holder: Node | Storage | string;
}

export interface Crossing {
  readonly from: Clock;
  readonly to: Clock;
  launchers(): Launcher[];
}

/** What a parent knows of one port. */
export interface PortReach {
  /** Of an output: the inputs that reach it through logic alone, and the clocks that launch it. */
  readonly inputs: Ports;
  readonly launchedBy: readonly Clock[];
  /** Of an input. */
  readonly sampledBy: readonly Omit<Sampling, 'node'>[];
}

export interface ModuleReach {
  readonly ports: readonly PortReach[];
  /** Every clock that something inside runs on. */
  readonly clocks: readonly Clock[];
  /** Between clocks that come in on different pins. A parent may yet join those pins. */
  readonly crossings: readonly Crossing[];
  launchersOf(port: number, clock: Clock): Launcher[];
  /** The inputs that reach these ports of one of the module's instances. */
  inputsBehind(instance: Instance, ports: Ports): Ports;
}

export const portBit = (index: number): Ports => 1n << BigInt(index);

export function membersOf(set: bigint): number[] {
  const [digits, members] = [set.toString(2), [] as number[]];
  for (let at = digits.indexOf('1'); at >= 0; at = digits.indexOf('1', at + 1)) members.unshift(digits.length - 1 - at);
  return members;
}

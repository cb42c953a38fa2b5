/** Declaring ports, wires, registers and latches. */

import type { Type } from '../layout/index.js';
import { constant, nextId, type Direction, type Net, type Node } from '../netlist/nodes.js';
import { conditionOf, type BoolLike } from '../values/bool.js';
import { convert } from '../values/convert.js';
import { NODES, partsOf, scalarsOf } from '../values/scalars.js';
import { nodesOf, wrap, type Like, type Signal, type Value } from '../values/value.js';
import { activeContext, withSetting } from './context.js';
import { building, ElaborationError, fail } from './errors.js';
import { here, type Place } from './place.js';

export function net(role: Net['role'], width: number, place: Place, signed = false): Net {
  const context = activeContext();
  const isPort = role === 'input' || role === 'output' || role === 'lane';
  // A port finds its owner when the module's fields are read, since `new` gives no sign of where a constructor ends.
  const home = isPort ? undefined : context;
  // Every field is there from the start, so that all nets have one shape, which keeps the passes quick.
  return {
    kind: 'net',
    id: nextId(),
    width,
    visit: 0,
    signed,
    name: undefined,
    nameIsFixed: false,
    variable: undefined,
    role,
    place,
    owner: home?.body,
    scope: home?.scope,
    domain: home?.domain,
    resetValue: undefined,
    lanes: undefined,
    laneOf: undefined,
    latch: undefined,
    crossesClocks: false,
    namedAfter: undefined,
  };
}

function declare(role: Net['role'], type: Type, place: Place = here()): Node[] {
  return scalarsOf(type).map(({ type: { width, kind } }) =>
    width === 0 ? constant(0n, 0) : net(role, width, place, kind === 'sint'),
  );
}

const netsOf = (nodes: readonly Node[]): Net[] => nodes.filter((node) => node.kind === 'net');

/** A struct has a pin for each field, and a vector one pin for all its elements. */
function declarePort(direction: Direction, type: Type, place: Place = here()): Node[] {
  if (type.kind === 'struct') return partsOf(type).flatMap(([, field]) => declarePort(direction, field, place));
  if (type.kind !== 'vec') return declare(direction, type, place);
  const nodes = declare('lane', type, place);
  const port = net(direction, type.width, place);
  port.lanes = netsOf(nodes);
  scalarsOf(type).forEach(({ lsb, path }, i) => Object.assign(nodes[i], { laneOf: { port, lsb, path } }));
  return nodes;
}

export function input<T extends Type>(type: T): Signal<T> {
  return wrap(type, declarePort('input', type));
}

export function output<T extends Type>(type: T): Signal<T> {
  return wrap(type, declarePort('output', type));
}

/** A combinational signal, which must be set under all conditions. `byDefault` holds where no later `set` does. */
export function wire<T extends Type>(type: T, byDefault?: Like<T>): Signal<T> {
  const signal = wrap(type, declare('wire', type));
  if (byDefault !== undefined) signal.set(byDefault);
  return signal;
}

export interface RegisterOptions<T extends Type> {
  /** A constant. Without it the register has no reset, which is smaller. */
  readonly reset?: Like<T>;
}

/** A register in the current clock domain. It keeps its value in cycles where it is not set. */
export function reg<T extends Type>(type: T, { reset }: RegisterOptions<T> = {}): Signal<T> {
  const place = here();
  const nodes = declare('register', type, place);
  if (reset !== undefined) {
    let values: Node[] | undefined;
    const convertReset = (): Node[] => {
      try {
        return convert(type, reset, nodes);
      } catch (error) {
        if (!(error instanceof ElaborationError)) throw error;
        fail(error.category, error.message.split('\n')[0].slice(error.category.length + 2), place);
      }
    };
    nodes.forEach((node, i) => Object.assign(node, { resetValue: () => (values ??= convertReset())[i] }));
  }
  return wrap(type, nodes);
}

/** Unless a variable names it, `signal` is named after `source`, part for part. */
export function nameAfter<V extends Value>(source: Value, suffix: string, signal: V): V {
  signal[NODES].forEach((node, i) => {
    if (node.kind === 'net') node.namedAfter = { source: source[NODES][i], suffix };
  });
  return signal;
}

/** Follows `data` while `open` is high, and holds it otherwise. Clock gates need one; little else should. */
export function latch<T extends Type>(data: Value<T>, open: BoolLike): Signal<T> {
  const [sources, condition] = [nodesOf(data), conditionOf(open)];
  const nodes = declare('latch', data.type);
  nodes.forEach((node, i) => Object.assign(node, { latch: { open: condition, data: sources[i] } }));
  return wrap(data.type, nodes);
}

/**
 * The same value, which any clock may now sample. The author vouches for the crossing: it enters a synchronizer, or it
 * holds still while a synchronized handshake says so.
 */
export function acrossClocks<T extends Type>(value: Value<T>): Signal<T> {
  const crossing = wire(value.type, value);
  for (const node of netsOf(crossing[NODES])) node.crossesClocks = true;
  return crossing;
}

/** Keeps a signal in the Verilog, and so in waveforms, although nothing reads it. */
export function keep(value: Value): void {
  building('keep()').body.kept.push(...value[NODES].filter(({ width }) => width > 0));
}

/** Runs `action` outside any pipeline, so that it reads signals as they are now, whichever stage made them. */
export function uncarried<R>(action: () => R): R {
  return withSetting(building('A pipeline'), 'carry', undefined, action);
}

/** What the hubs of the read and the write channels have in common. */

import { arbitrate, bitsFor, Bool, indexBits, input, InputError, literal, mux, output } from '../../../dsl/index.js';
import { range, reg, Stream, UInt, when, zero } from '../../../dsl/index.js';
import type { ArbitratedType, Like, Signal, Type } from '../../../dsl/index.js';
import { arbitrateByWeight, WEIGHT_BITS } from '../arbiter.js';
import type { BurstType } from './bursts.js';
import { AXI_ID_BITS, type AxiAddressType, type AxiBus } from './channels.js';

export interface AxiHubParams {
  readonly bus: AxiBus;
  /** From 1 to 256. Each uses its index as its AXI id. */
  readonly engines: number;
  /** Adds the ports `control`, whose `limit` reaches this far. Without them the engines take equal turns. */
  readonly maxInFlight?: number;
}

export interface HubControl {
  /** The bursts that each engine may send in a turn. 0 counts as 1. */
  readonly weights: readonly UInt[];
  /** No burst starts while this many await their reply. */
  readonly limit: UInt;
  /** No burst awaits its reply. */
  readonly isIdle: Bool;
}

export function hubControl({ engines, maxInFlight }: AxiHubParams): HubControl | undefined {
  if (!Number.isInteger(engines) || engines < 1 || engines > 2 ** AXI_ID_BITS)
    throw new InputError(`An AXI hub serves 1 to ${2 ** AXI_ID_BITS} engines, but is given ${engines}.`);
  if (maxInFlight === undefined) return undefined;
  const weights = range(engines).map(() => input(UInt(WEIGHT_BITS)));
  return { weights, limit: input(UInt(bitsFor(maxInFlight))), isIdle: output(Bool) };
}

export function takeTurns<T extends Type>(
  streams: readonly Stream<T>[],
  control: HubControl | undefined,
  isLast?: (data: Signal<T>) => Bool,
): Stream<ArbitratedType<T>> {
  return control ? arbitrateByWeight(streams, { weights: control.weights, isLast }) : arbitrate(streams, { isLast });
}

/** Counts the bursts in flight, and tells whether another may start. */
export function isBelowLimit(control: HubControl | undefined, starts: Bool, ends: Bool): Bool {
  if (!control) return literal(Bool, true);
  const inFlight = reg(control.limit.type, { reset: 0 });
  when(starts.xor(ends), () => inFlight.set(inFlight.addWrap(mux(ends, 2 ** inFlight.width - 1, 1))));
  control.isIdle.set(inFlight.isZero());
  return inFlight.lt(control.limit);
}

export function addressOf(bus: AxiBus, id: UInt, { address, len }: Signal<BurstType>): Like<AxiAddressType> {
  return { id, len, addr: address.shl(indexBits(bus.dataBits / 8)) };
}

/** Registers in both directions, for a stream on its way to pins. The data has a reset, so no pin is ever unknown. */
export function forPins<T extends Type>(from: Stream<T>): Stream<T> {
  const { type } = from.data;
  const spare = from.skid();
  const pins = new Stream<T>({
    valid: reg(Bool, { reset: false }),
    data: reg<T>(type, { reset: zero<T>(type) as never }),
  });
  spare.ready.set(pins.valid.implies(pins.ready));
  when(spare.ready, () => pins.valid.set(spare.valid));
  when(spare.fire, () => pins.data.set(spare.data as never));
  return pins;
}

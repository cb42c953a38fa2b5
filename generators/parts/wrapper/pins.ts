/** The ports of an instance by their Verilog names, which is how an accelerator declares its face. */

import { ClockInput } from '../../../dsl/core/clocks.js';
import { BODY } from '../../../dsl/core/walk.js';
import { concat, InputError, SInt, UInt, type Module } from '../../../dsl/index.js';
import type { Net } from '../../../dsl/netlist/nodes.js';
import { namePorts } from '../../../dsl/passes/ports.js';
import { wrap } from '../../../dsl/values/value.js';

/** One pin as plain bits, whatever type its module gave it. */
export class InstancePin {
  readonly width: number;
  readonly isInput: boolean;
  /** A vector's elements, lowest first, or else the pin itself. */
  readonly #parts: readonly (UInt | SInt)[];

  constructor(
    readonly name: string,
    port: Net,
  ) {
    this.width = port.width;
    this.isInput = port.role === 'input';
    this.#parts = (port.lanes ?? [port]).map((net) => wrap((net.signed ? SInt : UInt)(net.width), [net]));
  }

  get value(): UInt {
    return concat(...this.#parts.toReversed());
  }

  /** Takes as many of the low bits as the pin has. */
  drive(value: UInt): void {
    const bits = value.extend(Math.max(value.width, this.width));
    let lsb = 0;
    for (const part of this.#parts as readonly UInt[]) {
      part.set(bits.bits(lsb + part.width - 1, lsb).as(part.type));
      lsb += part.width;
    }
  }
}

/** Each pin can be claimed for a purpose, so that those left over are known. */
export class InstancePins {
  readonly #owner: string;
  readonly #unclaimed = new Map<string, InstancePin>();
  readonly #clocks = new Map<string, ClockInput>();

  constructor(instance: Module<unknown>) {
    const body = instance[BODY];
    body.adoptFields();
    this.#owner = instance.moduleName();
    namePorts(instance).forEach(({ name }, i) => {
      const domain = body.clocks.find(({ clock, reset }) => [clock, reset].includes(body.ports[i]));
      if (!domain) this.#unclaimed.set(name, new InstancePin(name, body.ports[i]));
      else if (domain.clock === body.ports[i]) this.#clocks.set(name, new ClockInput(domain));
    });
  }

  get unclaimed(): InstancePin[] {
    return [...this.#unclaimed.values()];
  }

  /** The first of these pins that exists. */
  claimIfAny(...names: string[]): InstancePin | undefined {
    const pin = names.map((name) => this.#unclaimed.get(name)).find((each) => each !== undefined);
    if (pin) this.#unclaimed.delete(pin.name);
    return pin;
  }

  claim(...names: string[]): InstancePin {
    return this.claimIfAny(...names) ?? this.#lack(`port ${names.join(' or ')}`);
  }

  clock(name: string): ClockInput {
    return this.#clocks.get(name) ?? this.#lack(`clock input ${name}`);
  }

  #lack(what: string): never {
    throw new InputError(`${this.#owner} has no ${what}, which its unit's pins() calls for`);
  }
}

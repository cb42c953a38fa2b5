import { type PinRange, pinsOf, type Value } from '../../dsl/index.js';
import { InputError, pack, type Plain, type PlainLike, type Type, unpack } from '../../dsl/layout/index.js';
import { pinNamed, readPin, showPin, writePin } from '../pins.js';
import { SimulationFailure } from '../result.js';
import type { Pin, Simulation } from '../simulator.js';
import { firstDifference } from './values.js';

/** A port of the top module, or a part of one, as typed values on a running simulation. */
export class Port<T extends Type = Type> {
  readonly type: T;
  /** That of its pin, or what the names of its pins have in common. */
  readonly name: string;
  /** Each Verilog pin that it lies on. */
  readonly pins: readonly Pin[];
  /** The clock pins that sample or launch it. */
  readonly clocks: readonly string[];
  private readonly ranges: readonly PinRange[];

  constructor(
    private readonly simulation: Simulation,
    value: Value<T>,
  ) {
    ({ type: this.type, ranges: this.ranges } = pinsOf(value));
    this.pins = this.ranges.map(({ pin: { name, direction, width } }) => {
      const pin = pinNamed(simulation, name, direction);
      if (pin.width === width) return pin;
      throw new InputError(`${name} has ${pin.width} bits in the Verilog, but ${width} in the unit with this spec`);
    });
    this.clocks = this.ranges.flatMap(({ pin }) => pin.clocks);
    const [first] = this.ranges;
    const isPart = this.ranges.length === 1 && first.width < first.pin.width;
    this.name = isPart ? `${first.pin.name}[${first.lsb + first.width - 1}:${first.lsb}]` : sharedStem(this.pins);
  }

  /** As last sampled. An unknown bit fails the test. */
  read(cycle: number): Plain<T> {
    const { words, unknown } = this.simulation;
    if (unknown && this.gather(unknown) !== 0n) {
      const shown = this.pins.map((pin) => `${pin.name} is ${showPin(this.simulation, pin)}`).join(', ');
      throw new SimulationFailure('protocol', `cycle ${cycle}: X on ${this.name}: ${shown}`);
    }
    try {
      return unpack(this.type, this.gather(words));
    } catch (error) {
      throw new SimulationFailure('mismatch', `cycle ${cycle}: ${this.name}: ${(error as Error).message}`);
    }
  }

  expect(expected: PlainLike<T>, cycle: number, detail = ''): void {
    const difference = firstDifference(this.name, this.read(cycle), expected);
    if (difference) throw new SimulationFailure('mismatch', `cycle ${cycle}: ${difference}${detail}`);
  }

  pack(value: PlainLike<T>): bigint {
    return pack(this.type, value, this.name);
  }

  requireDirection(direction: Pin['direction'], purpose: string): this {
    const wrong = this.pins.find((pin) => pin.direction !== direction);
    if (wrong) throw new InputError(`${wrong.name} is an ${wrong.direction} of the module, so ${purpose}`);
    return this;
  }

  write(bits: bigint): void {
    const { words } = this.simulation;
    this.ranges.forEach(({ lsb, width, offset }, i) => {
      const pin = this.pins[i];
      const others = width === pin.width ? 0n : readPin(words, pin) & ~(((1n << BigInt(width)) - 1n) << BigInt(lsb));
      writePin(words, pin, others | (BigInt.asUintN(width, bits >> BigInt(offset)) << BigInt(lsb)));
    });
  }

  private gather(words: Uint32Array): bigint {
    return this.ranges.reduce(
      (bits, { lsb, width, offset }, i) =>
        bits | (BigInt.asUintN(width, readPin(words, this.pins[i]) >> BigInt(lsb)) << BigInt(offset)),
      0n,
    );
  }
}

function sharedStem(pins: readonly Pin[]): string {
  const [first = [], ...others] = pins.map(({ name }) => name.split('_'));
  const differing = first.findIndex((word, i) => others.some((words) => words[i] !== word));
  return (differing < 0 ? first : first.slice(0, differing)).join('_') || pins.map(({ name }) => name).join(', ');
}

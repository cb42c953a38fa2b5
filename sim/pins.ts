/** Places pins in a simulation's shared words, and moves values of any width in and out of them. */

import { InputError } from '../dsl/layout/index.js';
import type { Pin, Simulation, VerilogDesign } from './simulator.js';

export function wordsOf({ width }: { readonly width: number }): number {
  return Math.ceil(width / 32);
}

export function totalWords(pins: readonly Pin[]): number {
  return pins.reduce((sum, pin) => sum + wordsOf(pin), 0);
}

/** Gives each port its offset, inputs first, after checking that a bench can drive them and the design's clocks. */
export function layOutPins(
  ports: readonly { name: string; direction: string; width: number }[],
  { top, clocks }: VerilogDesign,
): Pin[] {
  const inout = ports.find(({ direction }) => direction !== 'input' && direction !== 'output');
  if (inout) throw new InputError(`${top} has the inout port ${inout.name}, but a bench drives only inputs`);
  for (const clock of clocks) {
    if (!ports.some(({ name, direction, width }) => name === clock && direction === 'input' && width === 1))
      throw new InputError(`${top} has no one-bit input ${clock} to take its clock`);
  }
  const pins: Pin[] = [];
  let offset = 0;
  for (const direction of ['input', 'output'] as const) {
    for (const { name, width } of ports.filter((port) => port.direction === direction)) {
      pins.push({ name, direction, width, offset });
      offset += wordsOf({ width });
    }
  }
  return pins;
}

export function pinNamed({ pins }: Simulation, name: string, direction?: Pin['direction']): Pin {
  const pin = pins.get(name);
  if (pin && (direction === undefined || pin.direction === direction)) return pin;
  throw new InputError(`the Verilog's top module has no ${direction ?? 'port'} ${name}`);
}

/** The pins whose names are `prefix` and then one of these, by the latter. */
export function pinsNamed<Input extends string, Output extends string>(
  simulation: Simulation,
  prefix: string,
  inputs: readonly Input[],
  outputs: readonly Output[],
): Record<Input | Output, Pin> {
  return Object.fromEntries([
    ...inputs.map((name) => [name, pinNamed(simulation, prefix + name, 'input')]),
    ...outputs.map((name) => [name, pinNamed(simulation, prefix + name, 'output')]),
  ]) as Record<Input | Output, Pin>;
}

export function readPin(words: Uint32Array, pin: Pin): bigint {
  let value = 0n;
  for (let i = wordsOf(pin) - 1; i >= 0; i--) value = (value << 32n) | BigInt(words[pin.offset + i]);
  return value;
}

export function writePin(words: Uint32Array, pin: Pin, value: bigint): void {
  let rest = BigInt.asUintN(pin.width, value);
  for (let i = 0; i < wordsOf(pin); i++, rest >>= 32n) words[pin.offset + i] = Number(rest & 0xffffffffn);
}

/** A pin's value as a Verilog literal, with `x` for each digit that has an unknown bit. */
export function showPin({ words, unknown }: Simulation, pin: Pin): string {
  const digitsOf = (from: Uint32Array): string[] => [
    ...readPin(from, pin)
      .toString(16)
      .padStart(Math.ceil(pin.width / 4), '0'),
  ];
  const unknowns = unknown && digitsOf(unknown);
  const digits = digitsOf(words).map((digit, i) => (unknowns && unknowns[i] !== '0' ? 'x' : digit));
  return `${pin.width}'h${digits.join('')}`;
}

/** Replaces a module's memories with RAM macros, and threads their power pins through the hierarchy. */

import { assign, withSetting, type Context } from '../core/context.js';
import { ClockDomain } from '../core/clocks.js';
import { building } from '../core/errors.js';
import type { Module } from '../core/module.js';
import { net } from '../core/signals.js';
import { BODY } from '../core/walk.js';
import { Bits, Bool, UInt } from '../layout/index.js';
import type { Body, ReadPort, Storage, Write } from '../netlist/body.js';
import { join, type Net, type Node } from '../netlist/nodes.js';
import type { BitsValue } from '../values/bits.js';
import type { BoolValue } from '../values/bool.js';
import { convert } from '../values/convert.js';
import type { UIntValue } from '../values/integer.js';
import { nodeOf, wrap } from '../values/value.js';

/** Bits 7:0 put a macro's parts to sleep, and bit 8 makes it retain its contents. */
export const RamPower = Bits(9);

export interface MacroPort {
  readonly domain: ClockDomain;
  readonly enable: BoolValue;
  readonly address: UIntValue;
}

export interface MacroRequest {
  readonly name: string;
  readonly depth: number;
  readonly write: MacroPort & { readonly data: BitsValue };
  readonly read: MacroPort;
  readonly hasTwoClocks: boolean;
  readonly power: BitsValue;
}

/** Builds a memory out of macros, inside the module that declared it, and returns the word that it last read. */
export type MemoryMacros = (request: MacroRequest) => BitsValue;

/** Anything shallower is smaller as flip-flops. */
const SHALLOWEST_MACRO = 16;

const powerPins = new WeakMap<Body, Net>();
const powerSources = new WeakMap<Body, Node>();

/** Feeds the power pins of every macro inside an instance. Without this, an instance takes its parent's `ram_power`. */
export function powerRams(instance: Module<unknown>, power: BitsValue): void {
  powerSources.set(instance[BODY], convert(RamPower, power)[0]);
}

/** Every module gets the pin, which is left out again unless a macro lies below. */
export function addPowerPin(body: Body): void {
  const pin = { ...net('input', RamPower.width, body.place), owner: body, name: 'ram_power' };
  powerPins.set(body, pin);
  body.ports.push(pin);
}

export const isPowerPin = (pin: Net): boolean => pin.owner !== undefined && powerPins.get(pin.owner) === pin;

/** Call it once the instances have been defined. */
export function connectPowerPins(): void {
  const context = building('A power pin');
  for (const child of context.body.children) {
    const source = powerSources.get(child) ?? powerPins.get(context.body);
    const pin = powerPins.get(child);
    if (pin && source) assign(context, pin, source, child.place);
  }
}

/** A macro has one write port, one registered read port and no contents at the start. Other memories stay as they are. */
export function mapMemories(macros: MemoryMacros): void {
  const context = building('A memory');
  for (const storage of [...context.body.storages]) {
    const { depth, writes, reads, contents } = storage;
    const hasOneWritePort = writes.length > 0 && writes.every(({ place }) => place === writes[0].place);
    const [read] = reads;
    if (depth < SHALLOWEST_MACRO || contents || !hasOneWritePort || reads.length !== 1 || read === 'now') continue;

    const words = writes.map((write, i) =>
      macros(requestFor(context, storage, write, read, writes.length > 1 ? `_${i}` : '')),
    );
    context.body.storages.splice(context.body.storages.indexOf(storage), 1);
    context.body.assignments.delete(read.word);
    Object.assign(read.word, { role: 'wire' });
    withSetting(context, 'scope', read.word.scope, () =>
      assign(context, read.word, join(words.map(nodeOf)), storage.place),
    );
  }
}

/** Each part of a masked write gets macros of its own. */
function requestFor(
  { body }: Context,
  { name = 'memory', depth }: Storage,
  write: Write,
  read: ReadPort,
  suffix: string,
): MacroRequest {
  const portOf = ({ domain, enable, address }: Write | ReadPort): MacroPort => ({
    domain: new ClockDomain(domain),
    enable: wrap(Bool, [enable]),
    address: wrap(UInt(address.width), [address]),
  });
  return {
    name: name + suffix,
    depth,
    write: { ...portOf(write), data: wrap(Bits(write.data.width), [write.data]) },
    read: portOf(read),
    hasTwoClocks: write.domain.clock !== read.domain.clock,
    power: wrap(RamPower, [powerPins.get(body) as Net]),
  };
}

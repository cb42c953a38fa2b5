/** The workloads of anything with one write port and one registered read port. */

import { Bits, range, type ClockDomain, type Module } from '../../../dsl/index.js';
import type { PinWorkload, Testbench } from '../../../sim/index.js';
import type { MemoryModel, MemorySpec } from '../model/memory.js';

/** One memory's pins, in the terms of these workloads. */
export interface MemoryPins {
  readonly readClock?: ClockDomain;
  /** Whether a word may be read while it is written. */
  readonly readsOldWord: boolean;
  setWrite(enable: boolean, address: number, data: bigint): void;
  setRead(enable: boolean, address: number): void;
  expectReadData(word: bigint): void;
}

const MOST_WORDS = 4096;
const TRAFFIC_CYCLES = 1000;

export function memoryWorkloads<Top extends Module<unknown>>(
  { depth, width }: MemorySpec,
  pinsOn: (bench: Testbench<Top>) => MemoryPins,
): Record<string, PinWorkload<Top, MemoryModel>> {
  const portsOn = (bench: Testbench<Top>, model: MemoryModel): Ports<Top> => new Ports(bench, pinsOn(bench), model);
  // Both ends, and all between if there are not too many.
  const count = Math.min(depth, MOST_WORDS);
  const addresses = range(count).map((i) => Math.round((i * (depth - 1)) / Math.max(1, count - 1)));

  return {
    async fill_and_read(bench, model) {
      const ports = portsOn(bench, model);
      for (const address of addresses) await ports.write(true, address, bench.random.bits(width));
      for (const address of bench.random.shuffle(addresses)) await ports.read(true, address);
    },

    async walking_bits(bench, model) {
      const ports = portsOn(bench, model);
      for (const bit of range(width)) {
        const address = bench.random.int(0, depth - 1);
        for (const data of [1n << BigInt(bit), BigInt.asUintN(width, ~(1n << BigInt(bit)))]) {
          await ports.write(true, address, data);
          await ports.read(true, address);
        }
      }
    },

    /** Both ports at once, on so few words that they often meet. */
    async random_traffic(bench, model) {
      const { random } = bench;
      const ports = portsOn(bench, model);
      const pool = random.shuffle(addresses).slice(0, 8);
      for (const address of pool) await ports.write(true, address, random.bits(width));
      const repeat = async (access: () => Promise<void>): Promise<void> => {
        for (let i = 0; i < TRAFFIC_CYCLES; i++) await access();
      };
      await Promise.all([
        repeat(() => ports.write(random.chance(0.6), random.pick(pool), bench.draw(Bits(width)))),
        repeat(() => ports.read(random.chance(0.6), random.pick(pool))),
      ]);
    },
  };
}

/** Makes one cycle's access on each port, on the memory and its model alike. It drops one that would be illegal. */
class Ports<Top extends Module<unknown>> {
  #reading: number | undefined;
  #writing: number | undefined;

  constructor(
    private readonly bench: Testbench<Top>,
    private readonly pins: MemoryPins,
    private readonly model: MemoryModel,
  ) {}

  async write(isWanted: boolean, address: number, data: bigint): Promise<void> {
    const enable = isWanted && (this.pins.readsOldWord || address !== this.#reading);
    this.#writing = enable ? address : undefined;
    this.pins.setWrite(enable, address, data);
    await this.bench.tick();
    if (enable) this.model.write(address, data);
    this.#writing = undefined;
    this.pins.setWrite(false, address, data);
  }

  async read(isWanted: boolean, address: number): Promise<void> {
    const enable = isWanted && (this.pins.readsOldWord || address !== this.#writing);
    this.#reading = enable ? address : undefined;
    this.pins.setRead(enable, address);
    // Asked before the edge, the model gives the old word.
    if (enable) this.model.read(address);
    await this.bench.tick(1, this.pins.readClock);
    if (this.model.readData !== undefined) this.pins.expectReadData(this.model.readData);
    this.#reading = undefined;
    this.pins.setRead(false, address);
  }
}

import { pinNamed } from '../pins.js';
import { SimulationFailure } from '../result.js';
import type { Pin, Simulation } from '../simulator.js';
import type { CsbPins } from './pins.js';

export type AccessKind = 'read' | 'posted' | 'nonPosted';

const OUTPUTS: readonly string[] = ['ready', 'readValid', 'readData', 'writeComplete'] satisfies (keyof CsbPins)[];

/** The host's end of the register port. It makes one access at a time, and refuses any answer that it did not ask for. */
export class CsbHost {
  /** The access that the design has yet to take, and the one that it has yet to answer. */
  offered: AccessKind | undefined = undefined;
  unanswered: AccessKind | undefined = undefined;
  /** The answer to the last read. */
  data = 0;
  private readonly words: Uint32Array;
  private readonly wake: Uint32Array;
  private readonly pins: Record<keyof CsbPins, Pin>;

  constructor(simulation: Simulation, names: CsbPins) {
    const entries = Object.entries(names).map(([role, name]: [string, string]) => [
      role,
      pinNamed(simulation, name, OUTPUTS.includes(role) ? 'output' : 'input'),
    ]);
    this.pins = Object.fromEntries(entries) as Record<keyof CsbPins, Pin>;
    this.words = simulation.words;
    this.wake = simulation.wake;
    this.wake[this.pins.readValid.offset] = this.wake[this.pins.writeComplete.offset] = 1;
    this.withdraw();
  }

  /** `address` counts bytes. */
  offer(kind: AccessKind, address: number, value: number): void {
    const { words, pins } = this;
    words[pins.valid.offset] = this.wake[pins.ready.offset] = 1;
    words[pins.address.offset] = (address / 4) % 2 ** pins.address.width;
    words[pins.writeData.offset] = value;
    words[pins.write.offset] = kind === 'read' ? 0 : 1;
    words[pins.nonPosted.offset] = kind === 'nonPosted' ? 1 : 0;
    this.offered = kind;
  }

  /** After `settle`: the data of a read that the coming edge will answer. */
  peekAnswer(): number | undefined {
    return this.words[this.pins.readValid.offset] === 0 ? undefined : this.words[this.pins.readData.offset];
  }

  /** Call after each edge of the host's clock. */
  sample(cycle: number): void {
    const { words, pins } = this;
    // An answer belongs to the earlier access if there is one, and may otherwise come with the request itself.
    const hadEarlier = this.unanswered !== undefined;
    if (hadEarlier) this.sampleAnswers(cycle);
    if (this.offered !== undefined && words[pins.ready.offset] !== 0) {
      if (this.offered !== 'posted') this.unanswered = this.offered;
      this.withdraw();
    }
    if (!hadEarlier) this.sampleAnswers(cycle);
  }

  private sampleAnswers(cycle: number): void {
    const { words, pins } = this;
    if (words[pins.readValid.offset] !== 0) {
      this.answer('read', pins.readValid, cycle);
      this.data = words[pins.readData.offset];
    }
    if (words[pins.writeComplete.offset] !== 0) this.answer('nonPosted', pins.writeComplete, cycle);
  }

  private answer(kind: AccessKind, pin: Pin, cycle: number): void {
    if (this.unanswered !== kind) {
      const access = kind === 'read' ? 'read' : 'non-posted write';
      throw new SimulationFailure('protocol', `cycle ${cycle}: ${pin.name} was high, but no ${access} awaited it`);
    }
    this.unanswered = undefined;
  }

  private withdraw(): void {
    this.words[this.pins.valid.offset] = this.wake[this.pins.ready.offset] = 0;
    this.offered = undefined;
  }
}

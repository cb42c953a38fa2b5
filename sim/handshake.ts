import { checkKnown } from './monitor.js';
import { wordsOf } from './pins.js';
import { SimulationFailure } from './result.js';
import type { Pin, Simulation } from './simulator.js';

/** Watches a valid/ready channel that the design drives: once valid is high, it and the payload hold until ready. */
export class Handshake {
  /** Whether the last sample left an offer open. The next cycle must then be sampled too. */
  isWaiting = false;
  private readonly words: Uint32Array;
  private readonly offsets: Int32Array;
  private readonly held: Uint32Array;

  constructor(
    private readonly simulation: Simulation,
    private readonly valid: Pin,
    private readonly ready: Pin,
    private readonly payload: readonly Pin[],
  ) {
    this.words = simulation.words;
    this.offsets = Int32Array.from(
      payload.flatMap((pin) => Array.from({ length: wordsOf(pin) }, (_, i) => pin.offset + i)),
    );
    this.held = new Uint32Array(this.offsets.length);
  }

  /** Returns whether the edge that has just passed was a transfer. */
  sample(cycle: number): boolean {
    const { words, offsets, held } = this;
    if (this.simulation.unknown) checkKnown(this.simulation, this.valid, cycle);
    if (this.isWaiting) this.checkHeld(cycle);
    if (words[this.valid.offset] === 0) return false;
    this.isWaiting = words[this.ready.offset] === 0;
    if (this.isWaiting) for (let i = 0; i < offsets.length; i++) held[i] = words[offsets[i]];
    return !this.isWaiting;
  }

  private checkHeld(cycle: number): void {
    const { words, offsets, held } = this;
    if (words[this.valid.offset] === 0) this.fail(cycle, `${this.valid.name} fell`);
    for (let i = 0; i < offsets.length; i++) {
      if (held[i] !== words[offsets[i]]) this.fail(cycle, `${this.pinAt(offsets[i]).name} changed`);
    }
  }

  private pinAt(word: number): Pin {
    return this.payload.find((pin) => word >= pin.offset && word < pin.offset + wordsOf(pin))!;
  }

  private fail(cycle: number, what: string): never {
    throw new SimulationFailure('protocol', `cycle ${cycle}: ${what} before ${this.ready.name} had taken the transfer`);
  }
}

import { pinsNamed } from '../pins.js';
import type { Pin, Simulation } from '../simulator.js';
import type { AccessKind } from './csb.js';
import type { RegisterHost } from './host.js';

const INPUTS = ['psel', 'penable', 'pwrite', 'paddr', 'pwdata', 'pstrb'] as const;
const OUTPUTS = ['pready', 'prdata', 'pslverr'] as const;

/** An APB4 requester. It heeds the completer only in the access phase, which is all that APB promises. */
export class ApbHost implements RegisterHost {
  /** In its setup phase, and in its access phase. */
  offered: AccessKind | undefined = undefined;
  unanswered: AccessKind | undefined = undefined;
  data = 0;
  wasRefused = false;
  private readonly words: Uint32Array;
  private readonly pins: Record<(typeof INPUTS | typeof OUTPUTS)[number], Pin>;

  constructor(simulation: Simulation, prefix: string) {
    this.words = simulation.words;
    this.pins = pinsNamed(simulation, `${prefix}_`, INPUTS, OUTPUTS);
  }

  offer(kind: AccessKind, address: number, value: number, strobes = 0b1111): void {
    const { words, pins } = this;
    words[pins.psel.offset] = 1;
    words[pins.pwrite.offset] = kind === 'read' ? 0 : 1;
    words[pins.paddr.offset] = address % 2 ** pins.paddr.width;
    words[pins.pwdata.offset] = value;
    words[pins.pstrb.offset] = kind === 'read' ? 0 : strobes;
    this.offered = kind;
  }

  sample(): void {
    const { words, pins } = this;
    if (this.offered) {
      words[pins.penable.offset] = 1;
      this.unanswered = this.offered;
      this.offered = undefined;
    } else if (this.unanswered && words[pins.pready.offset] !== 0) {
      if (this.unanswered === 'read') this.data = words[pins.prdata.offset];
      this.wasRefused = words[pins.pslverr.offset] !== 0;
      // Another completer's transfer may follow at once, so nothing of this one stays on the bus.
      for (const name of INPUTS) words[pins[name].offset] = 0;
      this.unanswered = undefined;
    }
  }
}

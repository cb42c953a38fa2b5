/** What every bench watches in a design: the lines that it prints, and unknown bits on its outputs. */

import { showPin, wordsOf } from './pins.js';
import { SimulationFailure } from './result.js';
import type { Pin, Simulation } from './simulator.js';

const COVERED = 'COVERED in ';
const ASSERTION = 'ASSERTION FAILED in ';

export class MessageMonitor {
  /** How often each cover point has printed, by `instance: text`. */
  readonly covered = new Map<string, number>();

  /** `print` gets the lines that are neither assertions nor cover points. */
  constructor(
    private readonly simulation: Simulation,
    private readonly print: (line: string) => void = (line) => console.error(line),
  ) {}

  /** Throws at a failed assertion. */
  check(cycle: number): void {
    const lines = this.simulation.takeMessages();
    for (let i = 0; i < lines.length; i++) {
      const line = lines[i];
      if (line.startsWith(ASSERTION)) {
        throw new SimulationFailure('protocol', `cycle ${cycle}: assertion failed in ${line.slice(ASSERTION.length)}`);
      } else if (line.startsWith(COVERED)) {
        const point = line.slice(COVERED.length);
        this.covered.set(point, (this.covered.get(point) ?? 0) + 1);
      } else {
        this.print(line);
      }
    }
  }
}

/** Throws if a bit of the pin was X or Z when it was last sampled. */
export function checkKnown(simulation: Simulation, pin: Pin, cycle: number): void {
  const { unknown } = simulation;
  if (!unknown) return;
  for (let i = 0; i < wordsOf(pin); i++) {
    if (unknown[pin.offset + i] === 0) continue;
    throw new SimulationFailure('protocol', `cycle ${cycle}: X on ${pin.name}, which is ${showPin(simulation, pin)}`);
  }
}

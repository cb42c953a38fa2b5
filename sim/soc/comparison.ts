import { accessMask } from '../../dsl/layout/index.js';
import type { Burst } from '../axi/burst.js';
import { SimulationFailure } from '../result.js';
import { hex } from '../trace/format.js';
import type { Device } from '../trace/player.js';
import type { MemoryName } from '../trace/trace.js';
import type { Difference } from './expected-writes.js';
import { type Checkpoint, GoldenRun, MEMORY_NAMES } from './golden.js';

/** Holds what the hardware does against the golden model. Each check throws a `mismatch`. */
export class Comparison {
  readonly golden: GoldenRun;

  constructor(
    private readonly device: Device,
    private readonly timedRegisters: RegExp | undefined,
  ) {
    this.golden = new GoldenRun(device);
  }

  /** The bytes that the model has written and the hardware has not. */
  get missingBytes(): number {
    return this.golden.writes.primary.missing + this.golden.writes.secondary.missing;
  }

  /** Returns whether the burst brought any new result. */
  checkWrite(memory: MemoryName, burst: Burst): boolean {
    const writes = memory === 'primary' ? this.golden.writes.primary : this.golden.writes.secondary;
    const before = writes.missing;
    const difference = writes.match(burst);
    if (difference === undefined) return writes.missing < before;
    const { actual, expected } = difference;
    const values = `the RTL wrote ${showByte(actual!.value)}, the model ${expected ? showByte(expected.value) : 'nothing'}`;
    throw mismatch(actual!.cycle, `${this.locate(memory, difference)}: ${values}`);
  }

  /** Once the host has seen every interrupt that the model raised, all the results up to there must be in memory. */
  checkWritten(checkpoint: Checkpoint, seen: readonly number[], cycle: number): void {
    const missing = hasCaughtUp(checkpoint, seen) && this.firstMissing(checkpoint.work);
    if (!missing) return;
    const values = `the RTL had written nothing by its interrupt, the model ${showByte(missing.value)}`;
    throw mismatch(cycle, `${missing.place}: ${values}`);
  }

  /** While work is under way only the stored fields are certain, and counters of time never are. */
  checkRead(register: string, value: number, checkpoint: Checkpoint, seen: readonly number[], cycle: number): void {
    if (this.timedRegisters && register.search(this.timedRegisters) >= 0) return;
    const [block, name] = register.split('.');
    const expected = checkpoint.read!;
    const isCertain = expected.isIdle && hasCaughtUp(checkpoint, seen);
    const layout = this.device.programming.registers[block].registers[name];
    const uncertain = isCertain ? 0 : accessMask(layout, 'readOnly', 'custom');
    if (((value ^ expected.value) & ~uncertain) === 0) return;
    throw mismatch(cycle, `${register} reads ${hex(value, 8)} in the RTL, and ${hex(expected.value, 8)} in the model`);
  }

  checkNoExtraInterrupt({ raised }: Checkpoint, seen: readonly number[], cycle: number): void {
    const bit = seen.findIndex((count, each) => count > raised[each]);
    if (bit < 0) return;
    const { bits } = this.device.programming.interrupts;
    const name = Object.keys(bits).find((key) => bits[key] === bit) ?? `bit ${bit}`;
    throw mismatch(cycle, `interrupt ${name} came ${seen[bit]} times from the RTL, and ${raised[bit]} from the model`);
  }

  firstMissing(lastWork = Infinity): { place: string; value: number } | undefined {
    for (const memory of MEMORY_NAMES) {
      const difference = this.golden.writes[memory].firstMissing(lastWork);
      if (difference) return { place: this.locate(memory, difference), value: difference.expected!.value };
    }
    return undefined;
  }

  private locate(memory: MemoryName, { address, expected }: Difference): string {
    const byte = `${hex(address)} in ${memory} memory`;
    const element = expected && this.golden.describe(memory, address, expected.work);
    return element ? `${element} (${byte})` : byte;
  }
}

function hasCaughtUp({ raised }: Checkpoint, seen: readonly number[]): boolean {
  return raised.every((count, bit) => seen[bit] >= count);
}

function showByte(value: number): string {
  return `${hex(value, 2)} (${(value << 24) >> 24})`;
}

function mismatch(cycle: number, what: string): SimulationFailure {
  return new SimulationFailure('mismatch', `cycle ${cycle}: ${what}`);
}

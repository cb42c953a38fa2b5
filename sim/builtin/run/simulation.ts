import { InputError } from '../../../dsl/layout/index.js';
import type { Pin, RunOptions, Simulation } from '../../simulator.js';
import type { HOST_FUNCTIONS, Image, Program } from '../image.js';
import { formatMessage } from './messages.js';
import { initialize } from './start.js';
import { VcdWriter } from './vcd.js';

const NO_MESSAGES: readonly string[] = [];

/** V8 moves a function to its optimised code only between calls, so a long run is made of several. */
const CYCLES_IN_CALL = 1 << 14;

export class BuiltinSimulation implements Simulation {
  readonly pins: ReadonlyMap<string, Pin>;
  readonly words: Uint32Array;
  readonly wake: Uint32Array;
  private readonly program: Program;
  private readonly memory: Uint32Array;
  private waves?: VcdWriter;
  private time = 0;
  private lines: string[] = [];
  private unfinishedLine = '';

  constructor(
    module: WebAssembly.Module,
    private readonly image: Image,
    { randomSeed, waveFile }: RunOptions,
  ) {
    const host: Record<(typeof HOST_FUNCTIONS)[number], (operand: number) => void> = {
      print: (message) => this.print(message),
      unstable: (rounds) => {
        throw new InputError(
          `${image.top} never settles: its clocks or resets still move after ${rounds} edges at one time`,
        );
      },
    };
    this.program = new WebAssembly.Instance(module, { host }).exports as unknown as Program;
    const { buffer } = this.program.memory;
    this.memory = new Uint32Array(buffer);
    this.words = new Uint32Array(buffer, image.addresses.words, image.pinWords);
    this.wake = new Uint32Array(buffer, image.addresses.wake, image.pinWords);
    this.pins = new Map(image.pins.map((pin) => [pin.name, pin]));
    initialize(this.memory, image, randomSeed);
    if (waveFile === undefined) return;
    if (!image.waves) throw new InputError(`cannot write ${waveFile}: ${image.top} was built without \`waves\``);
    this.waves = new VcdWriter(waveFile, image.waves, this.memory);
  }

  settle(): void {
    this.program.settle();
    this.waves?.sample(this.time);
  }

  step(clocks: number, limit: number, nanoseconds: number): number {
    const stopped = this.image.addresses.stopped / 4;
    let cycles = 0;
    this.memory[stopped] = 0;
    while (cycles < limit && this.memory[stopped] === 0) {
      if (this.waves) cycles += this.recordCycle(this.waves, clocks, nanoseconds);
      else cycles += this.program.step(clocks, Math.min(limit - cycles, CYCLES_IN_CALL));
    }
    return cycles;
  }

  private recordCycle(waves: VcdWriter, clocks: number, nanoseconds: number): 1 {
    if (this.program.settle()) this.memory[this.image.addresses.stopped / 4] = 1;
    waves.sample(this.time);
    this.program.rise(clocks);
    this.program.refresh();
    waves.sample(this.time + nanoseconds / 2);
    this.time += nanoseconds;
    return 1;
  }

  private print(message: number): void {
    const lines = (
      this.unfinishedLine + formatMessage(this.image.messages[message], new DataView(this.memory.buffer))
    ).split('\n');
    this.unfinishedLine = lines.pop()!;
    this.lines.push(...lines);
    if (lines.length > 0) this.memory[this.image.addresses.stopped / 4] = 1;
  }

  takeMessages(): readonly string[] {
    if (this.lines.length === 0) return NO_MESSAGES;
    const { lines } = this;
    this.lines = [];
    return lines;
  }

  close(): void {
    this.waves?.close(this.time);
    this.waves = undefined;
  }
}

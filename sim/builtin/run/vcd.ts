import { closeSync, openSync, writeFileSync } from 'node:fs';
import { InputError } from '../../../dsl/layout/index.js';
import type { WaveTree } from '../image.js';

const FLUSH_AT_CHARACTERS = 1 << 16;

interface Variable {
  readonly code: string;
  readonly width: number;
  /** Its 32-bit words in the simulation's memory. */
  readonly first: number;
  readonly count: number;
}

function codeFor(index: number): string {
  const digit = String.fromCharCode(33 + (index % 94));
  return index < 94 ? digit : digit + codeFor(Math.floor(index / 94) - 1);
}

/** Writes a value change dump of the probes, in nanoseconds. */
export class VcdWriter {
  private readonly file: number;
  private readonly variables: Variable[];
  private readonly last: Uint32Array;
  private text = '$timescale 1ns $end\n';
  private lastTime = -1;

  constructor(
    path: string,
    tree: WaveTree,
    private readonly memory: Uint32Array,
  ) {
    try {
      this.file = openSync(path, 'w');
    } catch (error) {
      throw new InputError(`${path}: cannot write the waveform (${(error as NodeJS.ErrnoException).code})`);
    }
    const byAddress = new Map<number, Variable>();
    this.declare(tree, byAddress);
    this.text += '$enddefinitions $end\n';
    this.variables = [...byAddress.values()];
    this.last = new Uint32Array(this.variables.reduce((end, { first, count }) => Math.max(end, first + count), 0));
  }

  private declare({ name, signals, children }: WaveTree, byAddress: Map<number, Variable>): void {
    this.text += `$scope module ${name} $end\n`;
    for (const [signal, address, width] of signals) {
      if (!byAddress.has(address)) {
        byAddress.set(address, {
          code: codeFor(byAddress.size),
          width,
          first: address / 4,
          count: Math.ceil(width / 32),
        });
      }
      this.text += `$var wire ${width} ${byAddress.get(address)!.code} ${signal} $end\n`;
    }
    for (const child of children) this.declare(child, byAddress);
    this.text += '$upscope $end\n';
  }

  sample(time: number): void {
    const { memory, last } = this;
    const isFirst = this.lastTime < 0;
    if (time !== this.lastTime) this.text += `#${time}\n`;
    this.lastTime = time;
    for (const variable of this.variables) {
      let changed = isFirst;
      for (let word = variable.first; word < variable.first + variable.count; word++) {
        if (last[word] === memory[word]) continue;
        last[word] = memory[word];
        changed = true;
      }
      if (changed) this.text += this.describe(variable);
    }
    if (this.text.length > FLUSH_AT_CHARACTERS) this.flush();
  }

  private describe({ code, width, first, count }: Variable): string {
    if (width === 1) return `${this.memory[first]}${code}\n`;
    let digits = this.memory[first + count - 1].toString(2);
    for (let word = first + count - 2; word >= first; word--) digits += this.memory[word].toString(2).padStart(32, '0');
    return `b${digits} ${code}\n`;
  }

  private flush(): void {
    writeFileSync(this.file, this.text);
    this.text = '';
  }

  close(time: number): void {
    if (time > this.lastTime) this.text += `#${time}\n`;
    this.flush();
    closeSync(this.file);
  }
}

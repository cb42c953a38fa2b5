/** Seeded random Verilog in which no bit is ever X, so that a four-state simulator can judge a two-state one. */
import { Random } from '../../../sim/random.js';

interface Signal {
  name: string;
  width: number;
  /** The index of its lowest bit. */
  base?: number;
}

const WIDTHS = [1, 1, 2, 3, 5, 7, 8, 8, 9, 16, 17, 24, 31, 32, 33, 40, 48, 63, 64, 65, 80, 96, 127, 128, 129, 200, 300];
const BINARY = '+ - * + - * & | ^ ~^ == != < <= > >= && ||'.split(' ');
const UNARY = '- ~ ! & | ^ ~& ~| ~^ +'.split(' ');

export class RandomVerilog {
  readonly inputs: Signal[] = [];
  readonly outputs: Signal[] = [];
  readonly text: string;
  private readonly random: Random;
  private readonly readable: Signal[] = [];
  private readonly memories: Signal[] = [];
  private readonly lines: string[] = [];

  constructor(seed: number) {
    this.random = new Random(seed);
    for (let index = 0; index < 8; index++) this.inputs.push(this.declare('input', `i${index}`));
    this.readable.push(...this.inputs);
    const registers = Array.from({ length: 12 }, (_, index) => this.declare('reg', `r${index}`, true));
    this.readable.push(...registers);
    for (let index = 0; index < 2; index++) this.addMemory(`m${index}`);
    for (let index = 0; index < 40; index++) this.addLogic(`w${index}`);
    this.addClocked(registers);
    for (const { name, width } of this.readable.slice(this.inputs.length)) {
      this.outputs.push({ name: `o_${name}`, width });
      this.lines.push(`output [${width - 1}:0] o_${name};`, `assign o_${name} = ${name};`);
    }
    const ports = ['clock', 'reset_n', ...[...this.inputs, ...this.outputs].map(({ name }) => name)];
    this.text = [
      `module top(${ports.join(', ')});`,
      'input clock, reset_n;',
      'integer k;',
      ...this.lines,
      'endmodule',
      '',
    ].join('\n');
  }

  below(limit: number) {
    return this.random.int(0, limit - 1);
  }

  /** Often a corner: small, all ones, or one bit. */
  value(width: number) {
    const corners = [
      0n,
      -1n,
      1n << BigInt(width - 1),
      BigInt(this.below(70)),
      -BigInt(this.below(70)),
      1n << BigInt(this.below(width)),
    ];
    return BigInt.asUintN(width, this.below(2) ? this.random.bits(width) : this.pick(corners));
  }

  private pick<Item>(items: Item[]) {
    return items[this.below(items.length)];
  }

  private literal(width = this.pick(WIDTHS)) {
    return `${width}'${this.pick(['', 's'])}h${this.value(width).toString(16)}`;
  }

  private declare(kind: string, name: string, initialized = false): Signal {
    const [width, base] = [this.pick(WIDTHS), this.pick([0, 0, 0, 3])];
    const initial = initialized ? ` = ${this.literal(width)}` : '';
    this.lines.push(`${kind} ${this.pick(['', 'signed '])}[${base + width - 1}:${base}] ${name}${initial};`);
    return { name, width, base };
  }

  private narrow(width: number) {
    const { name, width: whole, base = 0 } = this.pick(this.readable);
    const low = base + this.below(Math.max(1, whole - width + 1));
    // Icarus 11 keeps the sign of a select that takes a whole signed vector, against the standard.
    return width >= whole ? `{${name}}` : `${name}[${low + width - 1}:${low}]`;
  }

  private select({ name, width, base = 0 }: Signal) {
    const low = this.below(width);
    const count = 1 + this.below(width - low);
    const spare = Math.floor(Math.log2(width - count + 1));
    if (count === width && !name.includes('[')) return name;
    if (spare === 0 || this.below(2)) return `${name}[${base + low + count - 1}:${base + low}]`;
    const index = spare > 3 && this.below(2) ? `${this.narrow(spare - 3)} * 8` : this.narrow(spare);
    return this.below(3)
      ? `${name}[${base ? `${index} + ${base}` : index} +: ${count}]`
      : `${name}[${index} + ${base + count - 1} -: ${count}]`;
  }

  private expression(depth: number): string {
    const inner = () => this.expression(depth - 1 - this.below(2));
    const leaves = [
      () => this.pick(this.readable).name,
      () => this.pick(this.readable).name,
      () => this.pick(this.readable).name,
      () => this.select(this.pick(this.readable)),
      () => this.literal(),
      () => `${this.pick(this.memories).name}[${this.narrow(3)}]`,
    ];
    const branches = [
      ...new Array(5).fill(() => `(${inner()} ${this.pick(BINARY)} ${inner()})`),
      () => `(${this.pick(UNARY)}(${inner()}))`,
      () => `(${inner()} ${this.pick(['<<', '>>', '>>>', '<<<'])} ${this.narrow(1 + this.below(9))})`,
      () => `(${inner()} ${this.pick(['<<', '>>', '>>>'])} ${this.below(70)})`,
      () => `(${this.narrow(1)} ? ${inner()} : ${inner()})`,
      () => `{${inner()}, ${inner()}}`,
      () => `{${1 + this.below(4)}{${inner()}}}`,
      () => `${this.pick(['$signed', '$signed', '$unsigned'])}(${inner()})`,
      () => {
        const cast = this.pick(['$signed', '$unsigned']);
        return `${cast}(${cast}(${this.narrow(this.pick([8, 32, 60, 70]))}) ${this.pick(['/', '%'])} ${cast}({${this.narrow(this.pick([5, 40]))}, 2'b10}))`;
      },
      () => {
        const { name, width, base = 0 } = this.pick(this.readable);
        return `{{${1 + this.below(70)}{${name}[${base + width - 1}]}}, ${name}}`;
      },
      () => {
        const signed = () => `$signed(${this.narrow(this.pick([1, 8, 8, 15, 16, 31]))})`;
        const grown = () =>
          `$signed(${this.pick([15, 16, 17, 24, 32, 40])}'sd0 + ${signed()} ${this.pick(['*', '*', '+', '-'])} ${signed()})`;
        return `$signed(${this.pick([17, 25, 33, 64])}'sd0 + ${grown()} ${this.pick(['+', '-', '*'])} ${grown()})`;
      },
    ];
    return this.pick(depth <= 0 ? leaves : branches)();
  }

  private statement(depth: number, assign: () => string): string {
    const inner = () => this.statement(depth - 1, assign);
    const label = () => `3'b${[0, 1, 2].map(() => this.pick(['0', '1', '0', '1', '?'])).join('')}`;
    const arms = (makeLabel: () => string) =>
      Array.from({ length: 1 + this.below(4) }, () => `${makeLabel()}: ${inner()}`).join('\n');
    if (depth <= 0) return assign();
    return this.pick([
      () => `begin ${inner()}\n${inner()} end`,
      () => `begin if (${this.narrow(1)}) ${inner()} end`,
      () => `if (${this.expression(1)}) begin ${inner()} end\nelse ${inner()}`,
      () =>
        `case (${this.narrow(2)})\n${arms(() => `${this.below(4)}, 3'd${this.below(8)}`)}\ndefault: ${inner()} endcase`,
      () => `casez ({3'b0 | ${this.narrow(3)}})\n${arms(label)} endcase`,
    ])();
  }

  private target(signal: Signal) {
    return this.below(2) ? signal.name : this.select(signal);
  }

  private addMemory(name: string) {
    const width = this.pick(WIDTHS);
    this.lines.push(`reg ${this.pick(['', 'signed '])}[${width - 1}:0] ${name} [0:7];`);
    this.lines.push(`initial for (k = 0; k < 8; k = k + 1) ${name}[k] = ${this.literal(width)} * k;`);
    this.memories.push({ name, width });
  }

  private addLogic(name: string) {
    const procedural = this.below(6) === 0;
    const signal = this.declare(procedural ? 'reg' : 'wire', name);
    if (procedural) {
      const body = this.statement(2, () => `${this.target(signal)} = ${this.expression(1)};`);
      this.lines.push(`always @* begin ${name} = i0 + ${this.expression(1)};\n${body} end`);
    } else this.lines.push(`assign ${name} = ${this.expression(1 + this.below(3))};`);
    this.readable.push(signal);
  }

  private addClocked(registers: Signal[]) {
    for (let first = 0; first < registers.length; first += 2) {
      const pair = registers.slice(first, first + 2);
      const body = pair.map(() =>
        this.statement(this.below(3), () => `${this.target(this.pick(pair))} <= ${this.expression(2)};`),
      );
      const reset = pair.map(({ name, width }) => `${name} <= ${this.literal(width)};`).join(' ');
      const header = this.pick([
        '@(posedge clock)',
        `@(posedge clock or negedge reset_n) if (!reset_n) begin ${reset} end else`,
      ]);
      this.lines.push(`always ${header} begin ${body.join('\n')} end`);
    }
    for (const { name, width } of this.memories) {
      const write = () => `${this.target({ name: `${name}[${this.narrow(3)}]`, width })} <= ${this.expression(1)};`;
      this.lines.push(`always @(posedge clock) ${this.statement(2, write)}`);
    }
  }
}

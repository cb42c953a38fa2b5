/**
 * Writes the few WebAssembly instructions that we use straight into bytes. A design has millions of them, and the
 * packages for this build a tree of objects, or parse text, before they write any.
 */

export type Type = 'i32' | 'i64';

export const typeFor = (width: number): Type => (width > 32 ? 'i64' : 'i32');
export const bitsOf = (type: Type): number => (type === 'i64' ? 64 : 32);
export const TYPE_CODES = { i32: 0x7f, i64: 0x7e };

/** Each opcode for `i32`, then for `i64`. */
const OPCODES = {
  eqz: [0x45, 0x50],
  eq: [0x46, 0x51],
  ne: [0x47, 0x52],
  lt_u: [0x49, 0x54],
  popcnt: [0x69, 0x7b],
  add: [0x6a, 0x7c],
  sub: [0x6b, 0x7d],
  mul: [0x6c, 0x7e],
  div_u: [0x6e, 0x80],
  rem_u: [0x70, 0x82],
  and: [0x71, 0x83],
  or: [0x72, 0x84],
  xor: [0x73, 0x85],
  shl: [0x74, 0x86],
  shr_s: [0x75, 0x87],
  shr_u: [0x76, 0x88],
} as const;
export type Instruction = keyof typeof OPCODES;

/** By the number of bits in memory: unsigned to `i32` and `i64`, then signed to the same. */
const LOADS: Record<number, number[]> = {
  8: [0x2d, 0x31, 0x2c, 0x30],
  16: [0x2f, 0x33, 0x2e, 0x32],
  32: [0x28, 0x35, 0x28, 0x34],
  64: [0x28, 0x29, 0x28, 0x29],
};
/** By the number of bits extended, for `i32` and `i64`. */
const SIGN_EXTENSIONS: Record<number, number[] | undefined> = { 8: [0xc0, 0xc2], 16: [0xc1, 0xc3] };
const NO_RESULT = 0x40;

export class Bytes {
  private buffer = new Uint8Array(256);
  private length = 0;

  byte(value: number): this {
    if (this.length === this.buffer.length) this.reserve(1);
    this.buffer[this.length++] = value;
    return this;
  }

  bytes(values: ArrayLike<number>): this {
    this.reserve(values.length);
    this.buffer.set(values, this.length);
    this.length += values.length;
    return this;
  }

  unsigned(value: number): this {
    for (; value > 0x7f; value >>>= 7) this.byte((value & 0x7f) | 0x80);
    return this.byte(value);
  }

  signed(value: number): this {
    for (; value > 0x3f || value < -0x40; value >>= 7) this.byte((value & 0x7f) | 0x80);
    return this.byte(value & 0x7f);
  }

  /** Preceded by their count. */
  counted(values: ArrayLike<number>): this {
    return this.unsigned(values.length).bytes(values);
  }

  get written(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  private reserve(count: number): void {
    if (this.length + count <= this.buffer.length) return;
    const old = this.buffer;
    this.buffer = new Uint8Array(2 * (this.length + count));
    this.buffer.set(old);
  }
}

/** The body of one function. Its parameters are `i32`s, and are its first locals. */
export class Code extends Bytes {
  readonly locals: Type[] = [];
  private readonly spare: Record<Type, number[]> = { i32: [], i64: [] };
  private taken: number[] = [];

  constructor(
    readonly parameters = 0,
    readonly returnsValue = false,
  ) {
    super();
  }

  /** A local that starts at 0 and lasts for the whole function. */
  local(type: Type): number {
    return this.parameters + this.locals.push(type) - 1;
  }

  /** A local with any value in it, that lasts until `releaseTemporaries`. */
  temporary(type: Type): number {
    const local = this.spare[type].pop() ?? this.local(type);
    this.taken.push(local);
    return local;
  }

  releaseTemporaries(): void {
    for (const local of this.taken) this.spare[this.locals[local - this.parameters]].push(local);
    this.taken = [];
  }

  get(local: number): this {
    return this.byte(0x20).unsigned(local);
  }

  set(local: number): this {
    return this.byte(0x21).unsigned(local);
  }

  tee(local: number): this {
    return this.byte(0x22).unsigned(local);
  }

  /** `value` must fit 32 bits, and is taken as signed. */
  integer(value: number, type: Type = 'i32'): this {
    return this.byte(type === 'i64' ? 0x42 : 0x41).signed(value | 0);
  }

  constant(value: bigint, type: Type): this {
    let rest = BigInt.asIntN(bitsOf(type), value);
    this.byte(type === 'i64' ? 0x42 : 0x41);
    for (; rest > 0x7fffffffn || rest < -0x80000000n; rest >>= 7n) this.byte(Number(rest & 0x7fn) | 0x80);
    return this.signed(Number(rest));
  }

  apply(instruction: Instruction, type: Type = 'i32'): this {
    return this.byte(OPCODES[instruction][type === 'i64' ? 1 : 0]);
  }

  convert(from: Type, to: Type): this {
    return from === to ? this : this.byte(to === 'i64' ? 0xad : 0xa7);
  }

  signExtend(width: number, type: Type): this {
    const opcodes = SIGN_EXTENSIONS[width];
    if (opcodes) return this.byte(opcodes[type === 'i64' ? 1 : 0]);
    const spare = bitsOf(type) - width;
    return this.integer(spare, type).apply('shl', type).integer(spare, type).apply('shr_s', type);
  }

  /** Loads from the address on the stack plus `offset`. */
  loadIndexed(offset: number, type: Type, bits = bitsOf(type), signed = false): this {
    return this.byte(LOADS[bits][(signed ? 2 : 0) + (type === 'i64' ? 1 : 0)])
      .byte(0)
      .unsigned(offset);
  }

  load(address: number, type: Type = 'i32', bits = bitsOf(type), signed = false): this {
    return this.integer(0).loadIndexed(address, type, bits, signed);
  }

  /** Stores the top of the stack at the address below it plus `offset`. */
  storeIndexed(offset: number, type: Type | 'byte'): this {
    return this.byte(type === 'byte' ? 0x3a : type === 'i64' ? 0x37 : 0x36)
      .byte(0)
      .unsigned(offset);
  }

  store(address: number, type: Type | 'byte', pushValue: () => unknown): this {
    this.integer(0);
    pushValue();
    return this.storeIndexed(address, type);
  }

  /** Takes two values, then a condition that picks the first. */
  select(): this {
    return this.byte(0x1b);
  }

  when(whenTrue: () => unknown, whenFalse?: () => unknown, result?: Type): this {
    this.byte(0x04).byte(result ? TYPE_CODES[result] : NO_RESULT);
    whenTrue();
    if (whenFalse) {
      this.byte(0x05);
      whenFalse();
    }
    return this.byte(0x0b);
  }

  /** Repeats `body` for as long as the value that it leaves is not 0. */
  repeatWhile(body: () => unknown): this {
    this.byte(0x03).byte(NO_RESULT);
    body();
    return this.byte(0x0d).byte(0).byte(0x0b);
  }

  call(index: number): this {
    return this.byte(0x10).unsigned(index);
  }

  return(): this {
    return this.byte(0x0f);
  }
}

/** A seeded source of random numbers (sfc32). The same seed gives the same draws on every machine. */
export class Random {
  private readonly state = new Int32Array(4);

  /** `stream` picks one of many unrelated sequences for the same seed. */
  constructor(
    readonly seed: number,
    stream = 0,
  ) {
    this.state.set([stream, seed, seed / 2 ** 32, 1]);
    for (let i = 0; i < 16; i++) this.next();
  }

  /** 32 random bits, as an unsigned number. */
  word(): number {
    return this.next() >>> 0;
  }

  /** From 0 up to, but not including, 1. */
  fraction(): number {
    return this.word() / 2 ** 32;
  }

  /** A whole number from `min` to `max`, both included. */
  int(min: number, max: number): number {
    if (!(min <= max)) throw new RangeError(`No whole number lies from ${min} to ${max}`);
    const fraction = max - min < 2 ** 16 ? this.fraction() : (this.word() + (this.word() >>> 11) / 2 ** 21) / 2 ** 32;
    return min + Math.floor(fraction * (max - min + 1));
  }

  /** Like `int`, but each doubling is about as likely as the next, so that small sizes are common and large ones occur. */
  size(min: number, max: number): number {
    if (!(min <= max)) throw new RangeError(`No whole number lies from ${min} to ${max}`);
    return Math.min(max, min - 1 + Math.floor((max - min + 2) ** this.fraction()));
  }

  /** True with this probability. */
  chance(probability = 0.5): boolean {
    return this.fraction() < probability;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.int(0, choices.length - 1)];
  }

  /** A copy in random order. */
  shuffle<T>(items: readonly T[]): T[] {
    const shuffled = [...items];
    for (let i = shuffled.length - 1; i > 0; i--) {
      const j = this.int(0, i);
      [shuffled[i], shuffled[j]] = [shuffled[j], shuffled[i]];
    }
    return shuffled;
  }

  /** An unsigned integer of `width` random bits. */
  bits(width: number): bigint {
    let value = 0n;
    for (let done = 0; done < width; done += 32) value = (value << 32n) | BigInt(this.word());
    return BigInt.asUintN(width, value);
  }

  bytes(count: number): Uint8Array {
    const bytes = new Uint8Array(count);
    for (let i = 0; i < count; i++) bytes[i] = this.next();
    return bytes;
  }

  /** A generator of its own, whose draws leave this one's alone. */
  fork(): Random {
    return new Random(this.word(), this.word());
  }

  private next(): number {
    const { state } = this;
    const result = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + result;
    return result;
  }
}

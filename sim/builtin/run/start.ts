import type { Image } from '../image.js';

function scramble(value: number): number {
  const first = Math.imul(value ^ (value >>> 16), 0x7feb352d);
  const second = Math.imul(first ^ (first >>> 15), 0x846ca68b);
  return second ^ (second >>> 16);
}

/** Gives a fresh memory the design's starting state. An initial value in the Verilog wins over a random one. */
export function initialize(memory: Uint32Array, { uninitialized, initial }: Image, seed: number | undefined): void {
  for (const [address, width, count, stride, salt] of seed === undefined ? [] : uninitialized) {
    let counter = scramble(salt ^ scramble(seed!));
    for (let entry = 0; entry < count; entry++) {
      for (let low = 0; low < width; low += 32) {
        counter = (counter + 0x9e3779b9) | 0;
        memory[(address + entry * stride) / 4 + low / 32] = scramble(counter) >>> Math.max(0, low + 32 - width);
      }
    }
  }
  for (let index = 0; index < initial.length; index += 2) memory[initial[index] / 4] = initial[index + 1];
}

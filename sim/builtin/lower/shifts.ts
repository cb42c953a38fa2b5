/** Shifts by a variable amount at any width: choices move whole words, and the machine's shifts do the rest. */
import { choose, isZero } from './arithmetic.js';
import { Bits } from './bits.js';
import { WORD, type Node } from './graph.js';
import * as word from './words.js';

/** The bits of an amount that count within a word. */
const FINE_BITS = 6;

/** The bits of `amount` that can move a value of `width` bits without emptying it, and whether the rest are 0. */
function splitAmount(amount: Bits, width: number): { useful: Bits; inRange: Node } {
  const count = Math.min(amount.width, Math.max(FINE_BITS, Math.ceil(Math.log2(width))));
  return { useful: amount.slice(0, count), inRange: isZero(amount.slice(count, amount.width - count)) };
}

/** The lowest `width` bits of `value >> amount`. */
export function shiftRight(value: Bits, amount: Bits, width: number): Bits {
  const { graph } = value;
  const { useful, inRange } = splitAmount(amount, value.width);
  const steps = Array.from({ length: useful.width }, (_, bit) => (useful.bit(bit).is(0n) ? 0 : 2 ** bit));
  let reach = steps.reduce((sum, step) => sum + step, 0);
  let rest = value;
  for (let bit = useful.width - 1; bit >= FINE_BITS; bit--) {
    reach -= steps[bit];
    const needed = Math.min(rest.width, width + reach);
    rest = choose(useful.bit(bit), rest.slice(2 ** bit, needed), rest.slice(0, needed));
  }
  const fine = useful.slice(0, FINE_BITS).toWord();
  const words = rest.slice(0, width + reach).words();
  const shifted = Bits.fromWords(graph, width, (index, bits) => {
    const doubled = word.shiftLeft(graph, words[index + 1] ?? graph.zero, graph.one, WORD);
    const fromAbove = word.shiftLeft(graph, doubled, complement(value, fine), bits);
    return word.or(graph, word.extract(graph, word.shiftRight(graph, words[index], fine), 0, bits), fromAbove);
  });
  return choose(inRange, shifted, Bits.constant(graph, 0n, width));
}

export function shiftRightSigned(value: Bits, amount: Bits, width: number): Bits {
  const signs = Bits.fill(value.graph, value.sign, value.width);
  return shiftRight(value.zip(signs, word.xor), amount, width).zip(signs.slice(0, width), word.xor);
}

export function shiftLeft(value: Bits, amount: Bits): Bits {
  const { graph, width } = value;
  const { useful, inRange } = splitAmount(amount, width);
  const fine = useful.slice(0, FINE_BITS).toWord();
  const words = value.words();
  let shifted = Bits.fromWords(graph, width, (index, bits) => {
    const halved = word.extract(graph, words[index - 1] ?? graph.zero, 1, WORD);
    const fromBelow = word.extract(graph, word.shiftRight(graph, halved, complement(value, fine)), 0, bits);
    return word.or(graph, word.shiftLeft(graph, words[index], fine, bits), fromBelow);
  });
  for (let bit = FINE_BITS; bit < useful.width; bit++)
    shifted = choose(useful.bit(bit), shifted.slice(-(2 ** bit), width), shifted);
  return choose(inRange, shifted, Bits.constant(graph, 0n, width));
}

/** 63 less the amount. With one more step beside it, that shifts by 64 less the amount, which no single shift can. */
const complement = ({ graph }: Bits, fine: Node): Node => word.xor(graph, fine, graph.constant(63n));

/** Arithmetic and comparison at any width, in terms of words. Both operands have the width of the result. */
import { Bits } from './bits.js';
import { WORD, type Graph, type Node } from './graph.js';
import * as word from './words.js';

export function choose(condition: Node, whenTrue: Bits, whenFalse: Bits): Bits {
  if (condition.isConstant) return condition.is(1n) ? whenTrue : whenFalse;
  return whenTrue.zip(whenFalse, (graph, a, b) => word.choice(graph, condition, a, b));
}

export function add(left: Bits, right: Bits): Bits {
  const { graph } = left;
  const [a, b] = [left.words(), right.words()];
  let carry = graph.zero;
  return Bits.fromWords(graph, left.width, (index, width) => {
    const partial = word.add(graph, a[index], b[index], width);
    const sum = word.add(graph, partial, carry, width);
    if (index < a.length - 1)
      carry = word.or(graph, word.less(graph, partial, a[index]), word.less(graph, sum, partial));
    return sum;
  });
}

export function subtract(left: Bits, right: Bits): Bits {
  const { graph } = left;
  const [a, b] = [left.words(), right.words()];
  let borrow = graph.zero;
  return Bits.fromWords(graph, left.width, (index, width) => {
    const partial = word.subtract(graph, a[index], b[index], width);
    const difference = word.subtract(graph, partial, borrow, width);
    if (index < a.length - 1)
      borrow = word.or(graph, word.less(graph, a[index], b[index]), word.less(graph, partial, borrow));
    return difference;
  });
}

/** The upper word of a product of two words, from their halves. */
function multiplyHigh(graph: Graph, a: Node, b: Node): Node {
  if (a.width + b.width <= WORD) return graph.zero;
  const low = (node: Node): Node => word.extract(graph, node, 0, 32);
  const high = (node: Node): Node => word.extract(graph, node, 32, 32);
  const multiplyAdd = (x: Node, y: Node, addend: Node): Node =>
    word.add(graph, word.multiply(graph, x, y, WORD), addend, WORD);
  const first = multiplyAdd(high(a), low(b), high(multiplyAdd(low(a), low(b), graph.zero)));
  const second = multiplyAdd(low(a), high(b), low(first));
  return word.add(graph, multiplyAdd(high(a), high(b), high(first)), high(second), WORD);
}

export function multiply(left: Bits, right: Bits): Bits {
  const { graph, width } = left;
  // As a shift, `index * 8` shows the select that uses it which of its bits are 0.
  for (const [factor, other] of [[right.toConstant(), left] as const, [left.toConstant(), right] as const]) {
    if (factor && (factor & (factor - 1n)) === 0n) return other.slice(1 - factor.toString(2).length, width);
  }
  const b = right.words();
  const rows = left.words().flatMap((a, row) => {
    const lows = Bits.fromWords(graph, width, (index, bits) =>
      index < row ? graph.zero : word.multiply(graph, a, b[index - row], bits),
    );
    if (row === b.length - 1) return [lows];
    const highs = Bits.fromWords(graph, width, (index, bits) =>
      index <= row ? graph.zero : word.extract(graph, multiplyHigh(graph, a, b[index - row - 1]), 0, bits),
    );
    return [lows, highs];
  });
  return rows.reduce(add);
}

export function divide(operation: 'divide' | 'remainder', dividend: Bits, divisor: Bits): Bits {
  const { graph, width } = dividend;
  if (width <= WORD) return dividend.zip(divisor, (_, a, b) => word.divide(graph, operation, a, b));
  const wideDivisor = divisor.slice(0, width + 1);
  const zero = Bits.constant(graph, 0n, width);
  const quotient: Bits[] = [];
  let remainder = zero;
  for (let bit = width - 1; bit >= 0; bit--) {
    const shifted = Bits.join(graph, [dividend.slice(bit, 1), remainder]);
    const fits = word.not(graph, less(shifted, wideDivisor));
    remainder = choose(fits, subtract(shifted, wideDivisor), shifted).slice(0, width);
    quotient.unshift(Bits.of(graph, fits, 1));
  }
  return choose(isZero(divisor), zero, operation === 'divide' ? Bits.join(graph, quotient) : remainder);
}

export function divideSigned(operation: 'divide' | 'remainder', dividend: Bits, divisor: Bits): Bits {
  const { graph, width } = dividend;
  const negatedIf = (condition: Node, bits: Bits): Bits =>
    choose(condition, subtract(Bits.constant(graph, 0n, width), bits), bits);
  const magnitude = divide(operation, negatedIf(dividend.sign, dividend), negatedIf(divisor.sign, divisor));
  return negatedIf(operation === 'divide' ? word.xor(graph, dividend.sign, divisor.sign) : dividend.sign, magnitude);
}

export function equal(left: Bits, right: Bits): Node {
  const { graph } = left;
  const b = right.words();
  return left.words().reduce((all, a, index) => word.and(graph, all, word.equal(graph, a, b[index])), graph.one);
}

export const isZero = (bits: Bits): Node => equal(bits, Bits.constant(bits.graph, 0n, bits.width));

export function less(left: Bits, right: Bits): Node {
  const { graph } = left;
  const b = right.words();
  const step = (below: Node, a: Node, index: number): Node =>
    word.or(graph, word.less(graph, a, b[index]), word.and(graph, word.equal(graph, a, b[index]), below));
  return left.words().reduce(step, graph.zero);
}

export function lessSigned(left: Bits, right: Bits): Node {
  if (right.toConstant() === 0n) return left.sign;
  const signBit = Bits.constant(left.graph, 1n << BigInt(left.width - 1), left.width);
  return less(left.zip(signBit, word.xor), right.zip(signBit, word.xor));
}

export function parity(bits: Bits): Node {
  const { graph } = bits;
  return word.parity(
    graph,
    bits.words().reduce((all, node) => word.xor(graph, all, node)),
  );
}

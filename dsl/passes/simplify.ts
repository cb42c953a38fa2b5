/** Builds nodes with constants folded, wiring merged and equal expressions shared, so that the Verilog stays short. */

import type { Storage } from '../netlist/body.js';
import {
  constant,
  isOperation,
  operation,
  type Constant,
  type Node,
  type Operation,
  type Operator,
} from '../netlist/nodes.js';
import { evaluate } from './evaluate.js';

const isConstant = (node: Node): node is Constant => node.kind === 'constant';
const isZero = (node: Node): boolean => node.kind === 'constant' && node.value === 0n;
const isOnes = (node: Node): boolean => node.kind === 'constant' && node.value === (1n << BigInt(node.width)) - 1n;

/** The least and greatest unsigned value that a node can take. */
function bounds(node: Node): [bigint, bigint] {
  if (isConstant(node)) return [node.value, node.value];
  return [0n, (1n << BigInt(isOperation(node, 'zeroExtend') ? node.operands[0].width : node.width)) - 1n];
}

/** How far a slice is pushed into what it cuts. Beyond it the slice stays, so that no chain overflows the stack. */
const DEEPEST_SLICE = 48;
/** A longer concatenation is not copied into the one around it, which in a loop would cost the square of its length. */
const LONGEST_FLATTENED = 64;

export class Simplifier {
  #sliceDepth = 0;
  /** Where each part of a concatenation starts. */
  readonly #offsets = new Map<Node, number[]>();
  readonly #known = new Map<string, Node>();
  /** Nameless nodes with a single reader, which may be rebuilt narrower without logic being doubled. */
  readonly expendable = new Set<Node>();

  constant(value: bigint, width: number, label?: string): Node {
    return this.#shared(`${BigInt.asUintN(width, value)}:${width}:${label}`, () => constant(value, width, label));
  }

  make(operator: Operator, width: number, operands: readonly Node[], lsb = 0, storage?: Storage): Node {
    if (width === 0) return this.constant(0n, 0);
    const folded = operands.every(isConstant) ? evaluate(operator, operands) : undefined;
    if (folded !== undefined) return this.constant(folded, width);
    return this.#reduced(operator, width, operands, lsb) ?? this.#plain(operator, width, operands, lsb, storage);
  }

  not(node: Node): Node {
    return this.make('not', node.width, [node]);
  }

  slice(node: Node, lsb: number, width: number): Node {
    return this.make('slice', width, [node], lsb);
  }

  #shared(key: string, create: () => Node): Node {
    let node = this.#known.get(key);
    if (!node) this.#known.set(key, (node = create()));
    return node;
  }

  #plain(operator: Operator, width: number, operands: readonly Node[], lsb = 0, storage?: Storage): Node {
    let key = `${operator} ${width} ${storage?.id ?? lsb}`;
    for (const { id } of operands) key += ` ${id}`;
    return this.#shared(key, () => operation(operator, width, operands, lsb, storage));
  }

  /** Something simpler that means the same, if there is one. */
  #reduced(operator: Operator, width: number, operands: readonly Node[], lsb: number): Node | undefined {
    const [a, b, c] = operands;
    switch (operator) {
      case 'not':
        return isOperation(a, 'not') ? a.operands[0] : undefined;
      case 'and':
        return isZero(a) || isOnes(b) || a === b ? a : isZero(b) || isOnes(a) ? b : undefined;
      case 'or':
        return isOnes(a) || isZero(b) || a === b ? a : isOnes(b) || isZero(a) ? b : undefined;
      case 'xor':
      case 'sub':
        return a === b ? this.constant(0n, width) : isZero(b) ? a : operator === 'xor' && isZero(a) ? b : undefined;
      case 'add':
        if (width > 2 && isOnes(b)) return this.make('sub', width, [a, this.constant(1n, width)]);
        return isZero(b) ? a : isZero(a) ? b : undefined;
      case 'mul':
      case 'mulSigned':
        return this.#scaled(operator, width, a, b) ?? this.#scaled(operator, width, b, a);
      case 'shl':
      case 'shr':
      case 'shrSigned':
        return isZero(a)
          ? a
          : isConstant(b)
            ? this.#shiftedBy(operator, a, Math.min(Number(b.value), width))
            : undefined;
      case 'eq':
      case 'lt':
      case 'le':
        return this.#compared(operator, a, b);
      case 'any':
      case 'all':
      case 'parity':
        return a.width === 1 ? a : undefined;
      case 'zeroExtend':
      case 'signExtend':
        if (a.width === width) return a;
        return isOperation(a, operator, 'zeroExtend') ? this.make(a.operator, width, a.operands) : undefined;
      case 'mux':
        return this.#muxed(a, b, c);
      case 'select':
        return this.#selected(a, operands.slice(1));
      case 'concat':
        return this.#joined(operands, width);
      case 'slice': {
        this.#sliceDepth++;
        const sliced = this.#sliced(a, lsb, width);
        this.#sliceDepth--;
        return sliced;
      }
      default:
        return undefined;
    }
  }

  /** A product with 0 or a power of two is only wiring. */
  #scaled(operator: Operator, width: number, node: Node, factor: Node): Node | undefined {
    if (!isConstant(factor)) return undefined;
    if (isZero(factor)) return this.constant(0n, width);
    const amount = factor.value.toString(2).length - 1;
    const signed = operator === 'mulSigned';
    if (factor.value !== 1n << BigInt(amount) || (signed && amount === factor.width - 1)) return undefined;
    return this.#shiftedBy('shl', this.make(signed ? 'signExtend' : 'zeroExtend', width, [node]), amount);
  }

  #shiftedBy(operator: Operator, node: Node, amount: number): Node {
    const { width } = node;
    if (operator === 'shl')
      return this.make('concat', width, [this.constant(0n, amount), this.slice(node, 0, width - amount)]);
    if (operator === 'shr')
      return this.make('concat', width, [this.slice(node, amount, width - amount), this.constant(0n, amount)]);
    const dropped = Math.min(amount, width - 1);
    return this.make('signExtend', width, [this.slice(node, dropped, width - dropped)]);
  }

  /** Lint objects to a comparison whose outcome is fixed, so none may stay. */
  #compared(operator: 'eq' | 'lt' | 'le', a: Node, b: Node): Node | undefined {
    if (a === b) return this.constant(BigInt(operator !== 'lt'), 1);
    const [[leastA, mostA], [leastB, mostB]] = [bounds(a), bounds(b)];
    if (operator === 'eq') {
      if (mostA < leastB || mostB < leastA) return this.constant(0n, 1);
      return a.width === 1 && isConstant(b) && !b.label ? (isZero(b) ? this.not(a) : a) : undefined;
    }
    const slack = operator === 'le' ? 1n : 0n;
    if (mostA < leastB + slack) return this.constant(1n, 1);
    if (leastA >= mostB + slack) return this.constant(0n, 1);
    return isConstant(b) && b.value + slack === 1n ? this.make('eq', 1, [a, this.constant(0n, a.width)]) : undefined;
  }

  #muxed(condition: Node, a: Node, b: Node): Node | undefined {
    if (isConstant(condition) || a === b) return isZero(condition) ? b : a;
    if (a.width > 1 || [a, b].some((arm) => isConstant(arm) && arm.label)) return undefined;
    if (isConstant(a))
      return isZero(a) ? this.make('and', 1, [this.not(condition), b]) : this.make('or', 1, [condition, b]);
    if (isConstant(b))
      return isZero(b) ? this.make('and', 1, [condition, a]) : this.make('or', 1, [this.not(condition), a]);
    return undefined;
  }

  /** An indexed part-select where the options lie side by side in one signal, and otherwise a tree of multiplexers. */
  #selected(index: Node, options: readonly Node[]): Node {
    const { width } = options[0];
    if (options.length === 1) return options[0];
    if (
      options.length > 2 &&
      options.length === 2 ** index.width &&
      Number.isInteger(Math.log2(width)) &&
      !isConstant(index)
    ) {
      const packed = this.make('concat', width * options.length, options);
      if (!isConstant(packed) && !isOperation(packed, 'concat', 'zeroExtend'))
        return this.#plain('part', width, [index, packed]);
    }
    const half = 2 ** (index.width - 1);
    const rest = this.slice(index, 0, index.width - 1);
    const low = this.#selected(rest, options.slice(0, half));
    if (options.length <= half) return low;
    return this.make('mux', width, [
      this.slice(index, index.width - 1, 1),
      this.#selected(rest, options.slice(half)),
      low,
    ]);
  }

  #joined(operands: readonly Node[], width: number): Node {
    const parts: Node[] = [];
    for (const part of operands.flatMap((node) =>
      isOperation(node, 'concat') && this.expendable.has(node) && node.operands.length < LONGEST_FLATTENED
        ? node.operands
        : node,
    )) {
      if (part.width === 0) continue;
      const merged = parts.length > 0 ? this.#merged(parts[parts.length - 1], part) : undefined;
      if (merged) parts.pop();
      parts.push(merged ?? part);
    }
    if (parts.length === 1) return parts[0];
    return parts.length === 2 && isZero(parts[1])
      ? this.make('zeroExtend', width, [parts[0]])
      : this.#plain('concat', width, parts);
  }

  #merged(low: Node, high: Node): Node | undefined {
    const width = low.width + high.width;
    if (isConstant(low) && isConstant(high)) return this.constant(low.value | (high.value << BigInt(low.width)), width);
    if (!isOperation(low, 'slice') || !isOperation(high, 'slice')) return undefined;
    const adjoin = low.operands[0] === high.operands[0] && low.lsb + low.width === high.lsb;
    return adjoin ? this.slice(low.operands[0], low.lsb, width) : undefined;
  }

  #sliced(node: Node, lsb: number, width: number): Node | undefined {
    if (width === node.width) return node;
    if (isConstant(node)) return this.constant(node.value >> BigInt(lsb), width);
    if (node.kind !== 'operation') return undefined;
    const { operator, operands } = node;
    const [inner] = operands;
    if (operator === 'slice') return this.slice(inner, node.lsb + lsb, width);
    if (operator === 'zeroExtend' || operator === 'signExtend') {
      if (operator === 'zeroExtend' && lsb >= inner.width) return this.constant(0n, width);
      const start = Math.min(lsb, inner.width - 1);
      return this.make(operator, width, [this.slice(inner, start, Math.min(width, inner.width - start))]);
    }
    if (this.#sliceDepth > DEEPEST_SLICE) return undefined;
    if (operator === 'concat') return this.make('concat', width, this.#piecesOf(node, lsb, width));
    return lsb === 0 && this.expendable.has(node) ? this.#narrowed(operator, operands, width) : undefined;
  }

  /** What a slice takes from each part of a concatenation. */
  #piecesOf(concatenation: Operation, lsb: number, width: number): Node[] {
    const parts = concatenation.operands;
    let next = 0;
    const offsets = this.#offsets.get(concatenation) ?? parts.map((part) => (next += part.width) - part.width);
    this.#offsets.set(concatenation, offsets);
    let first = 0;
    for (let step = 2 ** Math.floor(Math.log2(parts.length)); step >= 1; step /= 2) {
      if (offsets[first + step] <= lsb) first += step;
    }
    const pieces: Node[] = [];
    for (let i = first; offsets[i] < lsb + width; i++) {
      const [start, end] = [Math.max(lsb, offsets[i]), Math.min(lsb + width, offsets[i] + parts[i].width)];
      pieces.push(this.slice(parts[i], start - offsets[i], end - start));
    }
    return pieces;
  }

  /** The low bits of these operators depend only on the low bits of their operands. */
  #narrowed(operator: Operator, operands: readonly Node[], width: number): Node | undefined {
    const low = (node: Node): Node => this.slice(node, 0, Math.min(width, node.width));
    if (operator === 'shl') return this.make(operator, width, [low(operands[0]), operands[1]]);
    if (operator === 'mux') return this.make(operator, width, [operands[0], ...operands.slice(1).map(low)]);
    const commutes = ['not', 'and', 'or', 'xor', 'add', 'sub', 'mul', 'mulSigned'].includes(operator);
    return commutes ? this.make(operator, width, operands.map(low)) : undefined;
  }
}

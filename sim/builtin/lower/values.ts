/** Lowers a netlist's values to words. It asks only for the bits that it needs, which is what unties false loops. */
import { overlapping, type Value } from '../elaborate/values.js';
import * as wide from './arithmetic.js';
import { Bits } from './bits.js';
import type { Graph } from './graph.js';
import { shiftLeft, shiftRight, shiftRightSigned } from './shifts.js';
import * as word from './words.js';

export type Leaf = Extract<Value, { kind: 'net' | 'register' | 'read' }>;

/** Where a value stands: what its nets, registers and memories are. */
export interface Context {
  readonly graph: Graph;
  leaf(value: Leaf, low: number, width: number): Bits;
}

export function lowerValue(value: Value, context: Context, low = 0, width = value.width): Bits {
  const { graph } = context;
  switch (value.kind) {
    case 'constant':
      return Bits.constant(graph, value.value >> BigInt(low), width);
    case 'net':
    case 'register':
    case 'read':
      return context.leaf(value, low, width);
    case 'slice':
      return lowerValue(value.operand, context, value.low + low, width);
    case 'join':
      return Bits.join(
        graph,
        overlapping(value.parts, low, width, (part, from, bits) => lowerValue(part, context, from, bits)),
      );
    case 'repeat':
      return lowerRepeat(value.operand, context, low, width);
    case 'signExtend': {
      const from = Math.min(low, value.operand.width - 1);
      return lowerValue(value.operand, context, from, Math.min(width, value.operand.width - from)).signExtend(width);
    }
    case 'parity':
      return Bits.of(graph, wide.parity(lowerValue(value.operand, context)), 1);
    case 'choice': {
      const condition = lowerValue(value.condition, context).toWord();
      if (condition.isConstant)
        return lowerValue(condition.is(1n) ? value.whenTrue : value.whenFalse, context, low, width);
      return wide.choose(
        condition,
        lowerValue(value.whenTrue, context, low, width),
        lowerValue(value.whenFalse, context, low, width),
      );
    }
    case 'operation':
      return lowerOperation(value, context, low, width);
  }
}

function lowerRepeat(operand: Value, context: Context, low: number, width: number): Bits {
  const start = low % operand.width;
  if (start + width <= operand.width) return lowerValue(operand, context, start, width);
  const once = lowerValue(operand, context);
  if (operand.width === 1) return Bits.fill(context.graph, once.toWord(), width);
  return Bits.join(context.graph, new Array<Bits>(Math.ceil((start + width) / operand.width)).fill(once)).slice(
    start,
    width,
  );
}

function lowerOperation(
  { operator, left, right }: Extract<Value, { kind: 'operation' }>,
  context: Context,
  low: number,
  width: number,
): Bits {
  const top = low + width;
  switch (operator) {
    case 'and':
    case 'or':
    case 'xor':
      return lowerValue(left, context, low, width).zip(lowerValue(right, context, low, width), word[operator]);
    case 'add':
    case 'subtract':
    case 'multiply':
      return wide[operator](lowerValue(left, context, 0, top), lowerValue(right, context, 0, top)).slice(low, width);
    case 'shiftLeft':
      return shiftLeft(lowerValue(left, context, 0, top), lowerValue(right, context)).slice(low, width);
  }
  const [a, b] = [lowerValue(left, context), lowerValue(right, context)];
  switch (operator) {
    case 'shiftRight':
      return shiftRight(a, b, top).slice(low, width);
    case 'shiftRightSigned':
      return shiftRightSigned(a, b, top).slice(low, width);
    case 'divide':
    case 'remainder':
      return wide.divide(operator, a, b).slice(low, width);
    case 'divideSigned':
    case 'remainderSigned':
      return wide.divideSigned(operator === 'divideSigned' ? 'divide' : 'remainder', a, b).slice(low, width);
    default:
      return Bits.of(context.graph, wide[operator](a, b), 1);
  }
}

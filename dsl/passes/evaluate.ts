import type { Constant, Operator } from '../netlist/nodes.js';

/** An operator's result on constants, before it is cut to its width. The simplifier folds the other operators itself. */
export function evaluate(operator: Operator, operands: readonly Constant[]): bigint | undefined {
  const [a, b] = operands.map(({ value }) => value);
  const signed = (i: number): bigint => BigInt.asIntN(operands[i].width, operands[i].value);
  const { width } = operands[0];
  switch (operator) {
    case 'not':
      return ~a;
    case 'and':
      return a & b;
    case 'or':
      return a | b;
    case 'xor':
      return a ^ b;
    case 'add':
      return a + b;
    case 'sub':
      return a - b;
    case 'mul':
      return a * b;
    case 'mulSigned':
      return signed(0) * signed(1);
    case 'shl':
      return b < width ? a << b : 0n;
    case 'shr':
      return a >> b;
    case 'shrSigned':
      return signed(0) >> b;
    case 'eq':
      return BigInt(a === b);
    case 'lt':
      return BigInt(a < b);
    case 'le':
      return BigInt(a <= b);
    case 'ltSigned':
      return BigInt(signed(0) < signed(1));
    case 'leSigned':
      return BigInt(signed(0) <= signed(1));
    case 'any':
      return BigInt(a !== 0n);
    case 'all':
      return BigInt(BigInt.asUintN(width, ~a) === 0n);
    case 'parity':
      return BigInt(a.toString(2).replaceAll('0', '').length % 2);
    case 'zeroExtend':
      return a;
    case 'signExtend':
      return signed(0);
    default:
      return undefined;
  }
}

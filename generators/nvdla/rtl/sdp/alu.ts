/** The ALU that BS, BN and EW share. */

import { mux } from '../../../../dsl/index.js';
import type { SInt, UInt } from '../../../../dsl/index.js';
import { AluAlgorithm } from '../../registers/index.js';

/** The maximum, minimum or sum, from one adder: x + ~operand is negative unless x is the greater. */
export function maxMinOrSum(algorithm: UInt, x: SInt, operand: SInt): SInt {
  const isSum = algorithm.eq(AluAlgorithm.sum);
  const total = x.add(mux(isSum, operand, operand.not()));
  const takesOperand = total.isNegative().xor(algorithm.eq(AluAlgorithm.min));
  return mux(isSum, total, mux(takesOperand, operand, x));
}

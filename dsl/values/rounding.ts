import { fail } from '../core/errors.js';
import { UInt } from '../layout/index.js';
import { constant, operation } from '../netlist/nodes.js';
import type { BoolValue } from './bool.js';
import type { SIntValue, UIntValue } from './integer.js';
import { nodeOf, wrap } from './value.js';

/** Where a value halfway between two integers goes: away from zero, towards plus infinity, or to the even one. */
export type Rounding = (typeof ROUNDINGS)[number];

const ROUNDINGS = ['halfAway', 'halfUp', 'halfEven'] as const;

/** Shifts first and adds 1 afterwards, so that the adder is no wider than the result. */
export function roundShift(value: SIntValue, amount: number | UIntValue, rounding: Rounding): SIntValue {
  if (!ROUNDINGS.includes(rounding)) fail('MISUSE', `"${rounding}" is no rounding. Choose ${ROUNDINGS.join(', ')}.`);
  if (amount === 0 || value.width === 0) return value;
  const withHalf = value.shl(1).shr(amount);
  const floor = withHalf.shr(1);
  const tieGoesUp = { halfAway: value.isNegative().not(), halfUp: true, halfEven: floor.bit(0) }[rounding];
  const roundsUp = withHalf.bit(0).and(anyBelowHalf(value, amount).or(tieGoesUp));
  const rounded = floor.add(roundsUp.asUInt().toSInt());
  return rounded.truncate(typeof amount === 'number' ? floor.width + 1 : value.width);
}

function anyBelowHalf(value: SIntValue, amount: number | UIntValue): BoolValue {
  if (typeof amount === 'number') return value.bits(Math.min(amount - 1, value.width) - 1, 0).anySet();
  const width = value.width + 1;
  const kept = wrap(UInt(width), [operation('shl', width, [constant(-1n, width), nodeOf(amount)])]);
  return value.shl(1).asUInt().and(kept.not()).anySet();
}

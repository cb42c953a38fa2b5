/** One lane of an fp16 dot product. Its structure is fixed by the bits that nv_full loses in alignment. */

import {
  Bool,
  bundle,
  concat,
  input,
  Module,
  mux,
  output,
  range,
  SInt,
  Struct,
  uint,
  UInt,
} from '../../../../../dsl/index.js';
import type { Signal } from '../../../../../dsl/index.js';
import { fp16 } from '../../floats.js';

/** A number is `magnitude` times 2^(4 `group` - 25). That makes 65536 of an infinity. */
export const Operand = Struct({ isNegative: Bool, isZero: Bool, group: UInt(3), magnitude: UInt(14) });

/** A product of operands in group 0 counts units of 2^-this. */
export const PRODUCT_FRACTION_BITS = 50;
export const Term = SInt(29);

const ROW_BITS = 24;
/** What the rows' sign bits add to a product. */
const OFFSET = 0x55550000;

export function operandOf(value: UInt): Signal<typeof Operand> {
  const { isNegative, exponent, fraction } = fp16.fields(value);
  const isNormal = exponent.anySet();
  const magnitude = concat(isNormal, fraction).shl(mux(isNormal, exponent.truncate(2), 1));
  return bundle({ isNegative, isZero: fp16.isZero(value), group: exponent.shr(2), magnitude });
}

interface CarrySave {
  readonly sum: UInt;
  readonly carry: UInt;
}

/** A row of full adders. */
function takeIn({ sum, carry }: CarrySave, row: UInt): CarrySave {
  const differs = sum.xor(carry);
  const majority = sum.and(carry).or(differs.and(row));
  return { sum: differs.xor(row), carry: majority.shl(1).truncate(sum.width) };
}

/** Four radix-4 Booth digits, each three overlapping bits of `code`, times `multiplicand`. */
function boothProduct(code: UInt, multiplicand: UInt): CarrySave {
  const digits = range(4).map((i) => {
    const bits = code.bits(2 * i + 2, 2 * i);
    const isNegative = bits.bit(2).and(bits.allSet().not());
    const isDouble = bits.eq(0b011).or(bits.eq(0b100));
    const multiple = mux(bits.bit(1).xor(bits.bit(0)), multiplicand, mux(isDouble, multiplicand.shl(1), 0)).extend(16);
    return { isNegative, row: concat(isNegative.not(), mux(isNegative, multiple.not(), multiple)) };
  });
  // The 1 that completes a negation lies in the next row.
  const rows = range(5).map((i) => {
    const below =
      i > 0
        ? digits[i - 1].isNegative
            .asUInt()
            .shl(2 * i - 2)
            .extend(2 * i)
        : uint(0, 0);
    return concat(digits.at(i)?.row ?? uint(0, 0), below).extend(ROW_BITS);
  });
  const three = takeIn({ sum: rows[0], carry: rows[1] }, rows[2]);
  const four = takeIn(three, rows[3]);
  return takeIn(four, rows[4]);
}

/** The product, moved right by four bits for each group of `distance` while it is still two words. Combinational. */
export class Fp16Product extends Module {
  weight = input(Operand.fields.magnitude);
  feature = input(Operand.fields.magnitude);
  isNegative = input(Bool);
  distance = input(UInt(3));
  /** Otherwise the term is 0. */
  counts = input(Bool);
  term = output(Term);

  build(): void {
    const plain = this.weight.shl(1).extend(17);
    const code = mux(this.isNegative, plain.not(), plain);
    const low = boothProduct(code.bits(8, 0), this.feature);
    const high = boothProduct(code.bits(16, 8), this.feature);
    const most = takeIn({ sum: low.sum.extend(32), carry: low.carry.extend(32) }, high.sum.shl(8));
    const all = takeIn(most, high.carry.shl(8));

    const aligned = (word: UInt): UInt => word.shr(this.distance.shl(2)).truncate(Term.width);
    const term = aligned(all.sum)
      .addWrap(aligned(all.carry))
      .subWrap(aligned(uint(OFFSET, 32)));
    this.term.set(mux(this.counts, term.asSInt(), 0));
  }
}

import { Bool, concat, input, Module, mux, output, pipeline, reg, SInt, Vec, when } from '../../../../../dsl/index.js';
import type { UInt } from '../../../../../dsl/index.js';
import type { WithSpec } from '../../links.js';
import { floatSum, MacSum, Mode, Total } from './links.js';

/**
 * Adds to the totals of two int8 kernels, or to the one total of a 16-bit kernel that takes their place. Integers pass
 * through logic alone, and floating-point totals take a cycle.
 */
export class PairAdder extends Module<WithSpec> {
  mode = input(Mode(this.params.spec));
  running = input(Vec(Total, 2));
  /** A floating-point total comes too late for the memory, if two cycles later its position is added to again. */
  continuesLast = input(Bool);
  sums = input(Vec(MacSum(this.params.spec), 2));
  totals = output(Vec(Total, 2));

  build(): void {
    const { spec } = this.params;
    const joins = this.mode.wide.anySet().and(spec.int16);
    const whole = this.sums.asBits().asSInt();
    const addends = mux(joins, whole.extend(this.totals.type.width).as(this.totals.type), this.sums);
    const low = this.running.at(0).asUInt().add(addends.at(0).asUInt());
    const carry = joins.and(low.bit(Total.width)).asUInt();
    const high = this.running.at(1).asUInt().addWrap(addends.at(1).asUInt()).addWrap(carry);
    this.totals.set(concat(high, low.truncate(Total.width)).as(this.totals.type));

    if (spec.fp16) {
      const float = this.floatTotal(whole).extend(this.totals.type.width);
      when(this.mode.float.anySet(), () => this.totals.set(float.as(this.totals.type)));
    }
  }

  private floatTotal(sum: SInt): UInt {
    const isFloat = this.mode.float.anySet();
    const last = reg(floatSum.type);
    const stored = this.running.asBits().asUInt().truncate(floatSum.type.width);
    const earlier = mux(isFloat, mux(this.continuesLast, last, stored), 0);
    const addend = mux(isFloat, sum.asUInt(), 0);
    const total = pipeline({ valid: isFloat, data: addend }, (next, pipe) => floatSum.add(earlier, next, pipe)).data;
    last.set(total);
    return total;
  }
}

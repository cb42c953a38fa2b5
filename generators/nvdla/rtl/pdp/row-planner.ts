import { any, Bool, counter, indexOfOneHot, input, Module, mux } from '../../../../dsl/index.js';
import { range, reg, SInt, sink, source, Struct, UInt, uint, when, wire } from '../../../../dsl/index.js';
import type { BoolType, StructType, UIntType } from '../../../../dsl/index.js';
import type { NvdlaSpec } from '../../parameters.js';
import { Size, type WithSpec } from '../links.js';
import { Cube } from '../memory/cube-walker.js';
import { Axis, BANKS, Member, OutputColumn, RowRole, Slot } from './types.js';

export const Strip = Struct({ lastX: Size, lastColumn: OutputColumn, padLeft: UInt(3) });

type RowType = StructType<{
  strip: typeof Strip;
  lastMember: UIntType;
  hasInput: BoolType;
  isUnused: BoolType;
  hasTwin: BoolType;
  role: typeof RowRole;
}>;

/** A row `isUnused` if it lies between windows. It `hasTwin` if a row of input follows with the same width and members. */
export const Row = (spec: NvdlaSpec): RowType =>
  Struct({ strip: Strip, lastMember: Member(spec), hasInput: Bool, isUnused: Bool, hasTwin: Bool, role: RowRole });

/**
 * Lists the rows of each strip, in one pass for each surface or group of surfaces. A row closes at most one window, so
 * windows that end in the bottom padding may need rows without input. The last of those rides on the next pass's first
 * row where it can. The other inputs hold still while there are strips.
 */
export class RowPlanner extends Module<WithSpec> {
  vertical = input(Axis);
  lastY = input(Size);
  lastOutputY = input(Size);
  lastSurface = input(Cube(this.params.spec).fields.lastSurface);
  isInterleaved = input(Bool);
  in = sink(Strip);
  out = source(Row(this.params.spec));

  build(): void {
    const { out, lastSurface, isInterleaved } = this;
    const { kernel, stride, padBefore } = this.vertical;
    const memberBits = Member(this.params.spec).width;
    const [closes, endsPass] = [wire(Bool), wire(Bool)];

    const y = reg(Size, { reset: 0 });
    const isBelowInput = reg(Bool, { reset: false });
    const owesWindow = reg(Bool, { reset: false });
    const pass = counter({
      last: mux(isInterleaved, lastSurface.shr(memberBits), lastSurface),
      step: out.fire.and(endsPass),
    });

    // The oldest window that is not closed yet, and how far this row lies below its top. That is negative in a gap.
    const window = reg(Size, { reset: 0 });
    const progress = reg(SInt(5), { reset: 0 });
    const depth = progress.addWrap(padBefore.toSInt());
    const opensNext = range(BANKS).map((later) => depth.eq(stride.mul(later).toSInt()));

    const isLastY = y.eq(this.lastY);
    const nextWindow = window.addWrap(1);
    const passHasTwin = pass.isLast.or(isInterleaved).not();
    const isFirstRowIdle = this.lastY.anySet().and(padBefore.add(1).ne(kernel));
    const defersLast = isLastY.and(nextWindow.eq(this.lastOutputY), passHasTwin, isFirstRowIdle);
    closes.set(isLastY.or(depth.add(1).eq(kernel.toSInt())));
    endsPass.set(isLastY.and(window.eq(this.lastOutputY)).or(defersLast));

    when(out.fire, () => {
      owesWindow.set(defersLast);
      isBelowInput.set(isLastY.and(endsPass.not()));
      when(endsPass, () => {
        y.set(0);
        window.set(0);
        progress.set(0);
      }).otherwise(() => {
        when(isLastY.not(), () => y.set(y.addWrap(1)));
        when(closes, () => window.set(nextWindow));
        progress.set(progress.addWrap(1).subWrap(mux(closes, stride, 0).toSInt()));
      });
    });

    const hasInput = isBelowInput.not();
    const wholeGroup = uint(2 ** memberBits - 1, memberBits);
    this.in.ready.set(pass.wraps);
    out.valid.set(this.in.valid);
    out.data.set({
      strip: this.in.data,
      lastMember: mux(isInterleaved, mux(pass.isLast, lastSurface.truncate(memberBits), wholeGroup), 0),
      hasInput,
      isUnused: hasInput.and(depth.isNegative()),
      hasTwin: mux(endsPass, passHasTwin, isLastY.not()),
      role: {
        opensAll: hasInput.and(y.isZero()),
        opens: hasInput.and(any(opensNext)),
        opened: window.truncate(Slot.width).addWrap(indexOfOneHot(opensNext)),
        closes: closes.or(owesWindow),
        closed: mux(owesWindow, this.lastOutputY, window).truncate(Slot.width),
        isOverdue: isBelowInput.or(owesWindow),
      },
    });
  }
}

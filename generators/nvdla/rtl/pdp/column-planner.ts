import { Bool, concat, counter, cover, input, Module, mux, range, reg, SInt } from '../../../../dsl/index.js';
import { sink, source, Struct, UInt, when, wire } from '../../../../dsl/index.js';
import type { BoolType, StructType, UIntType } from '../../../../dsl/index.js';
import type { NvdlaSpec } from '../../parameters.js';
import type { WithSpec } from '../links.js';
import { Row } from './row-planner.js';
import { Axis, LARGEST_KERNEL, Member, Move } from './types.js';

/** The columns that the horizontal pooler remembers. */
export const HISTORY = LARGEST_KERNEL - 1;

/** A step `isIdle` if no window needs what it takes. */
export const Step = (spec: NvdlaSpec): StructType<{ move: typeof Move; lastMember: UIntType; isIdle: BoolType }> =>
  Struct({ move: Move, lastMember: Member(spec), isIdle: Bool });

/**
 * Turns each row into steps, one a cycle. Input and windows advance apart: while the windows that reach into the right
 * padding are emitted, the next row's first columns already come in. So padding alone costs no steps.
 */
export class ColumnPlanner extends Module<WithSpec> {
  kernel = input(Axis.fields.kernel);
  stride = input(Axis.fields.stride);
  in = sink(Row(this.params.spec));
  out = source(Step(this.params.spec));

  build(): void {
    const { out } = this;
    const { strip, lastMember, hasInput, isUnused, hasTwin, role } = this.in.data;
    const [kernel, stride] = [this.kernel.toSInt(), this.stride.toSInt()];
    const [takes, finishesWindow] = [wire(Bool), wire(Bool)];

    const x = reg(strip.lastX.type, { reset: 0 });
    const hasTakenRow = reg(Bool, { reset: false });
    const column = counter({ last: strip.lastColumn, step: out.fire.and(finishesWindow) });
    // Which of the remembered columns, newest first, belong to this row, and which to the next.
    const [ofThisRow, ofNextRow] = range(2).map(() => reg(UInt(HISTORY), { reset: 0 }));
    // How far the next column lies right of the next window's left edge. That is negative in a gap.
    const progress = reg(SInt(6), { reset: 0 });
    const reach = progress.addWrap(strip.padLeft.toSInt());
    const excess = reach.subWrap(kernel);

    const isLastX = x.eq(strip.lastX);
    const isPastRow = hasTakenRow.or(hasInput.not());
    const needsOldest = ofNextRow.bit(HISTORY - 1).or(ofThisRow.bit(HISTORY - 1).and(reach.ge(stride.add(HISTORY))));
    takes.set(needsOldest.not().and(isPastRow.implies(hasTwin.and(isLastX.not()))));
    const [takesOwn, takesAhead] = [takes.and(isPastRow.not()), takes.and(isPastRow)];
    const completesRow = takesOwn.and(isLastX);
    // A step that cannot take a column already has all of its window.
    finishesWindow.set(excess.ge(-1).or(isPastRow, isLastX));

    const inView = concat(ofThisRow, takesOwn);
    const nextX = mux(takes, mux(isLastX, 0, x.addWrap(1)), x);
    const ahead = mux(takes, concat(ofNextRow, takesAhead).truncate(HISTORY), ofNextRow);
    when(out.fire, () => {
      x.set(nextX);
      when(column.wraps, () => {
        hasTakenRow.set(false);
        ofThisRow.set(ahead);
        ofNextRow.set(0);
        progress.set(nextX.truncate(3).toSInt());
      }).otherwise(() => {
        hasTakenRow.set(hasTakenRow.or(completesRow));
        when(takes, () => ofThisRow.set(inView.truncate(HISTORY)));
        ofNextRow.set(ahead);
        progress.set(progress.subWrap(mux(finishesWindow, stride, 0)).addWrap(takes.asUInt().toSInt()));
      });
    });

    const window = range(LARGEST_KERNEL).map((age) => inView.bit(age).and(reach.ge(age), excess.lt(age)));
    this.in.ready.set(column.wraps);
    out.valid.set(this.in.valid);
    out.data.set({
      move: { takes, emits: finishesWindow.and(isUnused.not()), window, target: { column: column.value, row: role } },
      lastMember,
      isIdle: mux(isUnused, takesAhead.not(), takesOwn.and(reach.isNegative())),
    });
    cover(out.fire.and(takesAhead), "takes a column of the next row beside this row's padding");
    cover(out.fire.and(needsOldest), 'waits for room in the history');
  }
}

import { Bool, Flow, input, Module, mux, output, pipeline, SInt, sink, source } from '../../../../dsl/index.js';
import { indexBits, Struct, uint, wire } from '../../../../dsl/index.js';
import type { Type, UInt } from '../../../../dsl/index.js';
import { integerOrFloat } from '../either.js';
import { fp32 } from '../floats.js';
import { FloatLookUp } from './float-look-up.js';
import { entryIndex, locate, lowOnes, type Location } from './locate.js';
import { LutTables } from './tables.js';
import { byClass, Classes, Entry, EntryPlace, EntryWrite, LutSettings, type LutArithmetic } from './types.js';

/** A slope's shift goes from minus this to one below it. */
const SLOPE_SHIFT = 16;
const STEP_FRACTION_BITS = 16;

type Items = FloatLookUp['in'];

/**
 * One look-up a cycle, with a latency of 8 for integers. Hit or miss, the result is an entry plus a product, shifted and
 * rounded: the fraction times the step to the next entry, or the run beyond the table times a slope.
 */
export class LutLane extends Module<{ arithmetic: LutArithmetic; carried: Type }> {
  settings = input(LutSettings(this.params.arithmetic));
  floats = this.params.arithmetic.hasFloats ? input(Struct({ isOn: Bool, exponentOrigin: fp32.type })) : undefined;
  write = input(EntryWrite);
  /** Software's read, which shows in `entry` a cycle later. It gives way to look-ups. */
  read = input(Flow(EntryPlace));
  entry = output(Entry);
  in = sink(Struct({ value: SInt(this.params.arithmetic.inputBits), carried: this.params.carried }));
  out = source(Struct({ value: SInt(this.params.arithmetic.resultBits), carried: this.params.carried }));
  classes = output(Classes);

  build(): void {
    const { arithmetic, carried } = this.params;
    const tables = new LutTables();
    tables.write.set(this.write);
    this.entry.set(tables.entry);

    const floats = arithmetic.hasFloats ? new FloatLookUp({ arithmetic, carried }) : undefined;
    floats?.settings.set(this.settings);
    floats?.exponentOrigin.set(this.floats?.exponentOrigin as UInt);
    floats?.entry.set(tables.entry);
    floats?.nextEntry.set(tables.nextEntry);

    const results = integerOrFloat(this.in, this.floats?.isOn, {
      integer: (items) => this.#lookUpIntegers(items, tables, floats),
      float: (items) => items.through(floats as FloatLookUp),
    });
    results.to(this.out);
  }

  #lookUpIntegers(items: Items, tables: LutTables, floats: FloatLookUp | undefined): Items {
    const { settings } = this;
    const { inputBits, termBits, sumBits, resultBits, rounds } = this.params.arithmetic;
    const holdsEntries = wire(Bool);
    const otherRead = floats ? mux(floats.needsTables, floats.read, this.read) : this.read;

    return pipeline(items, ({ value, carried }, pipe) => {
      const [fromLe, fromLo] = [value.sub(settings.le.start), value.sub(settings.lo.start)];
      pipe.stage();

      const at = locate(fromLe, fromLo, settings);
      pipe.stage();

      const index = entryIndex(at, settings.isExponent);
      tables.read.valid.set(pipe.fire.or(otherRead.valid.and(pipe.valid.not(), holdsEntries.not())));
      tables.read.data.set(mux(pipe.valid, { isLo: at.isLo, index }, otherRead.data));
      this.classes.set(byClass((name) => pipe.fire.and(at.classes[name]).or(floats?.classes[name] ?? false)));
      const isHit = at.isUnder.or(at.isOver).not();
      const point = at.point.asUInt().truncate(indexBits(inputBits));
      const run = mux(isHit, this.#fraction(at, point).toSInt(), this.#runBeyond(at, value));
      pipe.stage();

      holdsEntries.set(pipe.valid);
      const table = mux(at.isLo, settings.lo, settings.le);
      const slope = mux(at.isOver, table.over, table.under);
      const base = pipe.now(tables.entry);
      const rise = mux(isHit, tables.nextEntry.sub(base), slope.scale);
      const shift = mux(isHit, point.add(SLOPE_SHIFT), slope.shift.addWrap(-SLOPE_SHIFT).asUInt());
      pipe.stage();

      const product = run.mul(rise);
      pipe.stage();

      const withHalf = product.shl(SLOPE_SHIFT + 1);
      const halves = withHalf.shr(shift);
      const floor = halves.shr(1).saturate(termBits + 1);
      const hasHalf = halves.bit(0);
      const isInexact = withHalf.asUInt().and(lowOnes(shift, withHalf.width)).anySet();
      pipe.stage();

      const isWholeNegative = base.add(floor.truncate(Entry.width + 1)).isNegative();
      const isNegative = rounds === 'whole' ? mux(isHit, isWholeNegative, floor.isNegative()) : floor.isNegative();
      const roundsUp = hasHalf.and(isInexact.or(isNegative.not()));
      const term = floor.add(roundsUp.asUInt().toSInt()).saturate(termBits);
      pipe.stage();

      const result = base.add(term).saturate(sumBits);
      pipe.stage();
      return { value: result.extend(resultBits), carried };
    });
  }

  /** The bits of a hit's distance that lie below the point. */
  #fraction({ distance, point: signedPoint }: Location, point: UInt): UInt {
    const below = mux(signedPoint.isNegative(), 0, lowOnes(point, distance.width - 1));
    const counted = this.params.arithmetic.rounds === 'step' ? below.xor(below.shr(STEP_FRACTION_BITS)) : below;
    return counted.and(distance.bits(distance.width - 2, 0));
  }

  /** How far a miss lies from the origin of its slope. Any more than the saturated width saturates the term too. */
  #runBeyond({ isLo, isOver, distance }: Location, value: SInt): SInt {
    const { le, lo, isExponent, indexOffset } = this.settings;
    const { inputBits, termBits } = this.params.arithmetic;
    const firstPower = uint(1)
      .shl(indexOffset.asUInt().truncate(indexBits(inputBits)))
      .truncate(inputBits);
    const firstEntryAt = mux(isExponent.and(isLo.not(), indexOffset.isNegative().not()), firstPower, 0);
    const beyond = mux(isOver, value, distance).sub(mux(isOver, mux(isLo, lo.end, le.end), firstEntryAt.toSInt()));
    return beyond.saturate(Math.min(beyond.width, termBits + SLOPE_SHIFT - 1));
  }
}

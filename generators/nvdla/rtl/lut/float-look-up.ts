import {
  all,
  Bool,
  concat,
  Flow,
  indexBits,
  input,
  Module,
  mux,
  output,
  pipeline,
  SInt,
} from '../../../../dsl/index.js';
import { sink, source, Struct, uint } from '../../../../dsl/index.js';
import type { Pipe, Type, UInt } from '../../../../dsl/index.js';
import { LUT_INTERVALS } from '../../registers/index.js';
import { fp16, fp17, fp32 } from '../floats.js';
import { chooseTable, INDEX_BITS, indexOrEnd, type Side } from './locate.js';
import { byClass, Classes, Entry, EntryPlace, LutSettings, type LutArithmetic } from './types.js';

/** The bits of a position's fraction that count. */
const FRACTION_BITS = { whole: 35, step: 16 };
const ONE = uint(fp17.bias << fp17.format.fractionBits, fp17.type.width);

/** What the tables say about an input. */
interface Found {
  readonly x: UInt;
  readonly isHit: Bool;
  readonly fraction: UInt;
  /** Of a miss's slope. */
  readonly origin: UInt;
  readonly scale: UInt;
  readonly entry: UInt;
  readonly nextEntry: UInt;
}

/** Where an exponent table's first entry lies: START + 2^`indexOffset`. It settles before a look-up can need it. */
export function exponentOrigin({ le, indexOffset }: LutSettings): UInt {
  const { exponentBits, fractionBits } = fp32.format;
  const origin = pipeline({ valid: all([]), data: indexOffset }, (offset, pipe) => {
    const power = offset.add(fp32.bias).saturateUnsigned(exponentBits).shl(fractionBits);
    pipe.stage();
    const sum = fp32.add(bitsOf(le.start), power.extend(fp32.type.width), pipe);
    pipe.stage();
    return sum;
  });
  return origin.data;
}

/** A lane's look-up of fp32 numbers in tables of fp16. One every cycle, with a latency of 10. */
export class FloatLookUp extends Module<{ arithmetic: LutArithmetic; carried: Type }> {
  settings = input(LutSettings(this.params.arithmetic));
  exponentOrigin = input(fp32.type);
  read = output(Flow(EntryPlace));
  entry = input(Entry);
  nextEntry = input(Entry);
  /** No other read may come in this cycle. */
  needsTables = output(Bool);
  in = sink(Struct({ value: SInt(this.params.arithmetic.inputBits), carried: this.params.carried }));
  out = source(Struct({ value: SInt(this.params.arithmetic.resultBits), carried: this.params.carried }));
  classes = output(Classes);

  build(): void {
    const { rounds, resultBits } = this.params.arithmetic;
    const results = pipeline(this.in, ({ value, carried }, pipe) => {
      const found = this.#find(bitsOf(value), pipe);
      const terms = rounds === 'whole' ? weightedEntries(found, pipe) : stepAndEntry(found, pipe);
      pipe.stage();

      const total = fp17.add(terms[0], terms[1], pipe);
      const result = resultBits === fp32.type.width ? fp32.from(fp17, total) : total;
      pipe.stage();
      return { value: result.asSInt(), carried };
    });
    results.to(this.out);
  }

  /** Marks four stages. */
  #find(x: UInt, pipe: Pipe): Found {
    const { le, lo, isExponent, indexOffset, prefersLo } = this.settings;
    const differences = [le, lo].map(({ start }) => fp32.startSubtract(x, bitsOf(start)));
    pipe.stage();

    const [fromLe, fromLo] = differences.map((each) => each.round());
    pipe.stage();

    // In a linear table the position's logarithm, and in an exponent table the index itself.
    const lePower = powerOf(fromLe).sub(mux(isExponent, indexOffset, le.indexSelect));
    const loPower = powerOf(fromLo).sub(lo.indexSelect);
    const isPastLe = mux(isExponent, lePower.ge(LUT_INTERVALS.le), lePower.ge(indexBits(LUT_INTERVALS.le)));
    const inLe = sideOf(fromLe, { isUnder: isExponent.and(lePower.isNegative()), isOver: isPastLe });
    const inLo = sideOf(fromLo, { isUnder: false, isOver: loPower.ge(indexBits(LUT_INTERVALS.lo)) });
    const at = chooseTable(inLe, inLo, prefersLo);
    const power = mux(at.isLo, loPower, lePower);
    const digits = fp32.fields(mux(at.isLo, fromLo, fromLe)).fraction;
    pipe.stage();

    const fractionBits = FRACTION_BITS[this.params.arithmetic.rounds];
    const raised = (bits: UInt, by: number): UInt => bits.shl(fractionBits + by).shr(digits.width);
    const drop = power.neg().add(INDEX_BITS - 1);
    const linear = raised(concat(uint(1), digits), INDEX_BITS - 1).shr(drop.saturateUnsigned(6));
    const inExponentTable = isExponent.and(at.isLo.not());
    const position = mux(inExponentTable, raised(concat(power.truncate(INDEX_BITS), digits), 0), linear);
    this.read.set({ valid: pipe.fire, data: { isLo: at.isLo, index: indexOrEnd(at, position.shr(fractionBits)) } });
    this.classes.set(byClass((name) => pipe.fire.and(at.classes[name], fp32.isNaN(x).not())));
    const fraction = position.truncate(fractionBits);
    const wantsEntries = pipe.valid;
    pipe.stage();

    this.needsTables.set(pipe.valid.or(pipe.now(wantsEntries)));
    const table = mux(at.isLo, lo, le);
    return {
      x,
      isHit: at.isUnder.or(at.isOver).not(),
      fraction,
      origin: mux(at.isOver, bitsOf(table.end), mux(inExponentTable, this.exponentOrigin, bitsOf(table.start))),
      scale: mux(at.isOver, table.over, table.under).scale.asUInt(),
      entry: pipe.now(this.entry).asUInt(),
      nextEntry: pipe.now(this.nextEntry).asUInt(),
    };
  }
}

/** SDP's two terms: each entry times its share, or the run times a slope and then the entry. Marks three stages. */
function weightedEntries({ x, isHit, fraction, origin, scale, entry, nextEntry }: Found, pipe: Pipe): UInt[] {
  const pending = fp32.startSubtract(x, origin);
  const rest = uint(2 ** fraction.width).subWrap(fraction);
  const [first, second] = [mux(isHit, entry, scale), mux(isHit, nextEntry, entry)];
  pipe.stage();

  const run = pending.round();
  const [below, above] = [rest, fraction].map((each) => fp17.fromInteger(each, { fractionBits: fraction.width }));
  pipe.stage();

  const shares = [mux(isHit, below, fp17.from(fp32, run)), mux(isHit, above, ONE)];
  const factors = [first, second].map((each) => fp17.from(fp16, each));
  pipe.stage();
  return shares.map((share, i) => fp17.multiply(share, factors[i]));
}

/** CDP's two terms: the step times the fraction, or the run times a slope, and then the entry. Marks three stages. */
function stepAndEntry({ x, isHit, fraction, origin, scale, entry, nextEntry }: Found, pipe: Pipe): UInt[] {
  const [to, from] = [mux(isHit, fp32.from(fp16, nextEntry), x), mux(isHit, fp32.from(fp16, entry), origin)];
  const factor = mux(isHit, fp17.fromInteger(fraction, { fractionBits: fraction.width }), fp17.from(fp16, scale));
  pipe.stage();

  const difference = fp17.from(fp32, fp32.subtract(to, from, pipe));
  pipe.stage();
  return [fp17.multiply(difference, factor), fp17.from(fp16, entry)];
}

/** `beyond` holds for a positive distance. A NaN misses on the side of its sign, and so comes out again. */
function sideOf(distance: UInt, beyond: { isUnder: Bool | false; isOver: Bool }): Side {
  const isNan = fp32.isNaN(distance);
  const isUnder = fp32.isNegative(distance).or(fp32.isZero(distance), isNan.not().and(beyond.isUnder));
  return { isUnder, isOver: isUnder.not().and(isNan.or(beyond.isOver)) };
}

const powerOf = (value: UInt): SInt => fp32.fields(value).exponent.sub(fp32.bias);

function bitsOf(value: SInt): UInt {
  return value.asUInt().truncate(fp32.type.width);
}

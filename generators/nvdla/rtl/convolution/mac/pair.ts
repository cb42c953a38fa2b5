import {
  Bool,
  bundle,
  concat,
  delay,
  indexBits,
  indexOfFirst,
  input,
  Module,
  mux,
  output,
  range,
  reduceTree,
  reg,
} from '../../../../../dsl/index.js';
import { SInt, Struct, sum, uint, UInt, Vec, when } from '../../../../../dsl/index.js';
import type { Signal, Type, Value } from '../../../../../dsl/index.js';
import { infinityOf } from '../../../../parts/float/format.js';
import { winogradOutput } from '../../../../parts/winograd.js';
import { hasWideTypes, type NvdlaSpec } from '../../../parameters.js';
import type { WithSpec } from '../../links.js';
import { Fp16Product, Operand, operandOf, PRODUCT_FRACTION_BITS, Term } from './fp16-product.js';
import { floatSum, MacSum, MacSums, Mode } from './links.js';

/** A NaN's sign and payload. With no payload, there is no NaN. */
export const Nan = Struct({ isNegative: Bool, payload: UInt(10) });

const TILE_SIDE = 4;

/** The cycles from features to sums: two, one to join a 16-bit kernel's halves, and one for fp16's slower products. */
export const pairLatency = (spec: NvdlaSpec): number => 2 + Number(hasWideTypes(spec)) + Number(spec.fp16);

/** The lanes that are added up first. For Winograd they are those of one place in the tile. */
const lanesPerBundle = (spec: NvdlaSpec): number => (spec.winograd ? spec.macChannels / TILE_SIDE ** 2 : 4);

/**
 * The cells of two int8 kernels, or of one 16-bit kernel, whose weights' low bytes lie in the first cell and whose high
 * bytes lie in the second. fp16 has multipliers of its own, but shares the weights and the adders. Whichever of
 * `integers` and `floats` is not in use should be zeros, so that its multipliers hold still.
 */
export class MacPair extends Module<WithSpec> {
  readonly #bytes = Vec(SInt(8), this.params.spec.macChannels);
  mode = input(Mode(this.params.spec));
  cells = range(2).map(() => ({ loads: input(Bool), weights: input(this.#bytes) }));
  weightNan = this.params.spec.fp16 ? input(Nan) : undefined;
  /** The shadow weights are current from the next cycle on. */
  swap = input(Bool);

  integers = input(Vec(SInt(this.params.spec.int16 ? 16 : 8), this.#bytes.length));
  floats = input(Vec(Operand, this.params.spec.fp16 ? this.#bytes.length : 0));
  featureNan = this.params.spec.fp16 ? input(Nan) : undefined;
  sums = output(MacSums(this.params.spec, 2));

  build(): void {
    const { spec } = this.params;
    const [low, high] = this.cells.map(({ loads, weights }) => this.stationary(weights, loads));
    const isWide = this.mode.wide.anySet();
    const lowFactors = low.map((byte) =>
      spec.int16 ? concat(byte.isNegative().and(isWide.not()), byte).asSInt() : byte,
    );
    const products = [lowFactors, high.elements].map((factors) =>
      this.integers.map((feature, lane) => feature.mul(factors[lane]).truncate(feature.width + 8)),
    );
    let bundles = products.map((terms) => this.bundled(terms));

    const aligned = spec.fp16 ? this.alignedTerms(high.map((byte, lane) => concat(byte, low.at(lane)))) : undefined;
    if (aligned) {
      const integers = bundles.map((own) => own.map((each) => delay(each)));
      const terms = aligned.terms.map((term) => delay(term));
      const floats = this.bundled(terms);
      const halves = [floats.map((each) => each.truncate(8).asUInt().toSInt()), floats.map((each) => each.shr(8))];
      bundles = integers.map((own, cell) => own.map((each, i) => mux(this.mode.float.anySet(), halves[cell][i], each)));
    }
    const partial = bundles.map((own) => own.map((each) => delay(each)));
    const [lows, highs] = partial.map((own) => this.positionSums(own));

    const { width } = MacSum(spec);
    const apart = lows.map((each, position) => bundle([each.truncate(width), highs[position].truncate(width)]));
    if (!hasWideTypes(spec)) return this.sums.set(apart);

    const whole = lows.map((each, position) => each.add(highs[position].shl(8)).truncate(2 * width));
    const wide = aligned ? this.asFloats(whole, aligned.largest) : whole;
    const chosen = apart.map((own, position) => delay(mux(isWide, wide[position].as(own.type), own)));
    this.sums.set(chosen);
  }

  private stationary<T extends Type>(next: Value<T>, loads: Bool): Signal<T> {
    const shadow = delay(next, { enable: loads });
    const current = reg(next.type);
    when(this.swap, () => current.set(shadow as never));
    return current;
  }

  private bundled(terms: readonly SInt[]): SInt[] {
    const size = lanesPerBundle(this.params.spec);
    return range(terms.length / size).map((i) => sum(terms.slice(i * size, (i + 1) * size)));
  }

  /** Each product in the units of the `largest` sum of groups among those that are not zero. */
  private alignedTerms(weights: readonly UInt[]): { terms: SInt[]; largest: UInt } {
    const lanes = this.floats.map((feature, lane) => {
      const weight = operandOf(weights[lane]);
      return {
        weight,
        feature,
        isLive: feature.isZero.or(weight.isZero).not(),
        group: feature.group.add(weight.group),
      };
    });
    const marks = lanes.map(({ isLive, group }) => isLive.asUInt().shl(group));
    const present = reduceTree(marks, (left, right) => left.or(right));
    const largest = indexOfFirst(present.toBools().toReversed()).not();

    const terms = lanes.map(({ weight, feature, isLive, group }) => {
      const product = new Fp16Product();
      const distance = largest.subWrap(group);
      product.weight.set(weight.magnitude);
      product.feature.set(feature.magnitude);
      product.isNegative.set(weight.isNegative.xor(feature.isNegative));
      product.distance.set(distance.truncate(3));
      product.counts.set(isLive.and(distance.fitsIn(3)));
      return product.term;
    });
    return { terms, largest };
  }

  /** Registered. Direct convolution takes Winograd's first result, and adds the row and the column that it leaves out. */
  private positionSums(bundles: readonly SInt[]): SInt[] {
    if (!this.params.spec.winograd) return [delay(sum(bundles))];
    const width = bundles[0].width + indexBits(bundles.length);
    const isWinograd = this.mode.winograd.anySet();
    const tile = range(TILE_SIDE).map((row) => bundles.slice(row * TILE_SIDE, (row + 1) * TILE_SIDE));
    const results = winogradOutput(tile, { add: (a, b) => a.add(b), subtract: (a, b) => a.sub(b) }).flat();
    const rim = sum([...tile[3], ...tile.slice(0, 3).map((row) => row[3])]);
    const first = results[0].add(mux(isWinograd, 0, rim));
    return [
      delay(first.truncate(width)),
      ...results.slice(1).map((result) => delay(result.truncate(width), { enable: isWinograd })),
    ];
  }

  /** In fp16 layers, the sums as `floatSum`s, which is exact. A NaN among the weights beats one among the features. */
  private asFloats(sums: readonly SInt[], largest: UInt): SInt[] {
    const isFloat = this.mode.float.anySet();
    const untilSums = { cycles: pairLatency(this.params.spec) - 1 };
    const weightNan = this.stationary(this.weightNan!, this.cells[0].loads);
    const nan = delay(mux(weightNan.payload.anySet(), weightNan, this.featureNan!), untilSums);
    const nanBits = concat(nan.isNegative, uint(infinityOf(floatSum.format)).or(nan.payload));
    const scale = delay(largest, untilSums).shl(floatSum.format.fractionBits + 2);
    const width = Term.width + indexBits(this.floats.length);
    return sums.map((whole) => {
      const units = mux(isFloat, whole.truncate(width), 0);
      const unscaled = floatSum.fromInteger(units, { fractionBits: PRODUCT_FRACTION_BITS });
      const number = mux(units.isZero(), 0, unscaled.addWrap(scale));
      return mux(isFloat, mux(nan.payload.anySet(), nanBits, number).asSInt(), whole);
    });
  }
}

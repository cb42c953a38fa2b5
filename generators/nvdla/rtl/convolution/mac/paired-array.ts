import {
  Bool,
  bundle,
  delay,
  Flow,
  indexBits,
  input,
  Module,
  mux,
  output,
  range,
  reduceTree,
} from '../../../../../dsl/index.js';
import { Struct, UInt } from '../../../../../dsl/index.js';
import type { BoolType, Signal, SIntType, StructType, Vec, VecType } from '../../../../../dsl/index.js';
import type { NvdlaSpec } from '../../../parameters.js';
import { fp16 } from '../../floats.js';
import type { WithSpec } from '../../links.js';
import { Chunk, type WeightsType } from '../links.js';
import { operandOf } from './fp16-product.js';
import { MacSums, Mode, positionsPerPass } from './links.js';
import { MacPair, type Nan } from './pair.js';

/** `kernel` counts within the half, whose kernels are half as many in a 16-bit layer. */
export function HalfWeights(spec: NvdlaSpec): WeightsType {
  return Struct({ kernel: UInt(indexBits(spec.macKernels / 2)), values: Chunk(spec) });
}

export function Features(spec: NvdlaSpec): StructType<{ values: VecType<SIntType>; swap: BoolType }> {
  return Struct({ values: Chunk(spec), swap: Bool });
}

/** That of the lowest lane. */
function firstNan(values: readonly UInt[]): Signal<typeof Nan> {
  const candidates = values.map((value) => ({ value, isNan: fp16.isNaN(value) }));
  const { value, isNan } = reduceTree(candidates, (left, right) => ({
    value: mux(left.isNan, left.value, right.value),
    isNan: left.isNan.or(right.isNan),
  }));
  return bundle({ isNegative: fp16.isNegative(value), payload: mux(isNan, fp16.fields(value).fraction, 0) });
}

/**
 * Half the MAC array of a spec with 16-bit types or Winograd. Weights and features are timed as for `MacArray`, and the
 * sums follow one cycle later than `pairLatency` says. The mode may change only while no features are under way.
 */
export class PairedArray extends Module<WithSpec> {
  /** Of the weights and features that enter. */
  mode = input(Mode(this.params.spec));
  weights = input(Flow(HalfWeights(this.params.spec)));
  features = input(Flow(Features(this.params.spec)));
  sums = output(MacSums(this.params.spec, this.params.spec.macKernels / 2));
  /** Of the last features that entered. */
  sumsMode = output(Mode(this.params.spec));

  build(): void {
    const { spec } = this.params;
    const { weights, features } = this;
    const [isWide, isFloat] = [this.mode.wide.anySet(), this.mode.float.anySet()];
    const held = { enable: features.valid };
    const mode = delay(this.mode, held);
    this.sumsMode.set(mode);

    const { values } = features.data;
    const integers = delay(bundle(values.map((value) => mux(isFloat, 0, value.truncate(spec.int16 ? 16 : 8)))), held);
    const floats = spec.fp16 ? this.asFloats(values) : [];
    const operands = spec.fp16 ? delay(bundle(floats.map((float) => operandOf(float))), held) : [];
    const featureNan = spec.fp16 ? delay(firstNan(floats), held) : undefined;

    const lowBytes = weights.data.values.map((value) => value.truncate(8));
    const highBytes = weights.data.values.map((value, lane) => mux(isWide, value.shr(8), lowBytes[lane]));
    const weightNan = spec.fp16 ? firstNan(this.asFloats(weights.data.values)) : undefined;

    const { kernel } = weights.data;
    const swaps = features.valid.and(features.data.swap);
    const pairs = range(spec.macKernels / 4).map(() => new MacPair({ spec }));
    pairs.forEach((pair, index) => {
      pair.mode.set(mode);
      pair.cells.forEach((cell, own) => {
        cell.loads.set(weights.valid.and(mux(isWide, kernel.eq(index), kernel.eq(2 * index + own))));
        cell.weights.set([lowBytes, highBytes][own]);
      });
      pair.swap.set(swaps);
      pair.integers.set(integers);
      pair.floats.set(operands);
      pair.weightNan?.set(weightNan!);
      pair.featureNan?.set(featureNan!);
    });
    this.sums.set(range(positionsPerPass(spec)).map((at) => pairs.flatMap(({ sums }) => sums.at(at).elements)));
  }

  /** Zeros in an integer layer, so that the logic behind them holds still. */
  private asFloats(chunk: Vec<SIntType>): UInt[] {
    return chunk.map((value) => mux(this.mode.float.anySet(), value.asUInt(), 0));
  }
}

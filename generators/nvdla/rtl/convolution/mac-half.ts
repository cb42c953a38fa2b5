import { Bool, Flow, indexBits, input, Module, output, Struct, UInt, Vec } from '../../../../dsl/index.js';
import type { BoolType, SIntType, StructType, VecType } from '../../../../dsl/index.js';
import { MacArray, macSumType, type MacArrayParams } from '../../../parts/mac-array.js';
import type { NvdlaSpec } from '../../parameters.js';
import { cmacRegisters } from '../../registers/index.js';
import { unitPort, type WithSpec } from '../links.js';
import { unitRegisters } from '../unit-registers.js';
import { Chunk, Element, type WeightsType } from './links.js';

export function halfArray({ macChannels, macKernels }: NvdlaSpec): MacArrayParams {
  return { channels: macChannels, kernels: macKernels / 2, bits: Element.width };
}

export function HalfWeights(spec: NvdlaSpec): WeightsType {
  return Struct({ kernel: UInt(indexBits(spec.macKernels / 2)), values: Chunk(spec) });
}

export function Features(spec: NvdlaSpec): StructType<{ values: VecType<SIntType>; swap: BoolType }> {
  return Struct({ values: Chunk(spec), swap: Bool });
}

export const HalfSums = (spec: NvdlaSpec): VecType<SIntType> => Vec(macSumType(halfArray(spec)), spec.macKernels / 2);

/** CMAC_A or CMAC_B: the cells of half the kernels, with the latency of `MacArray`. */
export class MacHalf extends Module<WithSpec> {
  registers = unitPort();
  isEnabled = output(Bool);
  layerDone = input(Bool);

  weights = input(Flow(HalfWeights(this.params.spec)));
  features = input(Flow(Features(this.params.spec)));
  sums = output(HalfSums(this.params.spec));

  build(): void {
    const { running, done } = unitRegisters(cmacRegisters, this.registers);
    this.isEnabled.set(running);
    done.set(this.layerDone);

    const array = new MacArray(halfArray(this.params.spec));
    array.weights.set(this.weights);
    array.features.set(this.features);
    this.sums.set(array.sums.data);
  }
}

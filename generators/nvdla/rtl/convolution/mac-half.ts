import { Bool, Flow, input, Module, output, Struct, zero, type StructType } from '../../../../dsl/index.js';
import { MacArray, macArrayLatency, type MacArrayParams } from '../../../parts/mac-array.js';
import { hasWideTypes, type NvdlaSpec } from '../../parameters.js';
import { cmacRegisters } from '../../registers/index.js';
import { unitPort, type WithSpec } from '../links.js';
import { unitRegisters } from '../unit-registers.js';
import { Element } from './links.js';
import { MacSums, Mode, modeOf, type MacSumsType, type ModeType } from './mac/links.js';
import { pairLatency } from './mac/pair.js';
import { Features, HalfWeights, PairedArray } from './mac/paired-array.js';

const hasModes = (spec: NvdlaSpec): boolean => hasWideTypes(spec) || spec.winograd;

function plainArray({ macChannels, macKernels }: NvdlaSpec): MacArrayParams {
  return { channels: macChannels, kernels: macKernels / 2, bits: Element.width };
}

/** The cycles from features to sums, in every mode. */
export function macLatency(spec: NvdlaSpec): number {
  return hasModes(spec) ? 1 + pairLatency(spec) : macArrayLatency(plainArray(spec));
}

/** `mode` changes with a layer's first features, by when the layer before has long left the accumulator's adders. */
export function HalfSums(spec: NvdlaSpec): StructType<{ values: MacSumsType; mode: ModeType }> {
  return Struct({ values: MacSums(spec, spec.macKernels / 2), mode: Mode(spec) });
}

/** CMAC_A or CMAC_B: the cells of half the kernels. */
export class MacHalf extends Module<WithSpec> {
  registers = unitPort();
  isEnabled = output(Bool);
  layerDone = input(Bool);

  weights = input(Flow(HalfWeights(this.params.spec)));
  features = input(Flow(Features(this.params.spec)));
  sums = output(HalfSums(this.params.spec));

  build(): void {
    const { spec } = this.params;
    const { layer, running, done } = unitRegisters(cmacRegisters, this.registers);
    this.isEnabled.set(running);
    done.set(this.layerDone);

    const array = hasModes(spec) ? new PairedArray({ spec }) : new MacArray(plainArray(spec));
    array.weights.set(this.weights);
    array.features.set(this.features);
    if (array instanceof PairedArray) {
      array.mode.set(modeOf(spec, layer));
      this.sums.set({ values: array.sums, mode: array.sumsMode });
    } else {
      this.sums.set({ values: [array.sums.data], mode: zero(Mode(spec)) });
    }
  }
}

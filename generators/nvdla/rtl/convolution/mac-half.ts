import { Bool, Flow, indexBits, input, Module, output, Struct, Vec } from '../../../../dsl/index.js';
import { MacArray, macSumType, type MacArrayParams } from '../../../parts/mac-array.js';
import type { NvdlaSpec } from '../../parameters.js';
import { cmacRegisters } from '../../registers/index.js';
import { blockPort, type WithSpec } from '../links.js';
import { unitRegisters } from '../unit-registers.js';
import { Chunk, Element, Weights } from './links.js';

export function halfArray({ macChannels, macKernels }: NvdlaSpec): MacArrayParams {
  return { channels: macChannels, kernels: macKernels / 2, bits: Element.width };
}

/** CMAC_A or CMAC_B: the cells of half the kernels, with the latency of `MacArray`. */
export class MacHalf extends Module<WithSpec> {
  readonly #array = halfArray(this.params.spec);
  registers = blockPort();
  isEnabled = output(Bool);
  layerDone = input(Bool);

  /** Only the writes for this half are valid. */
  weights = input(Flow(Weights(this.params.spec)));
  features = input(Flow(Struct({ values: Chunk(this.params.spec), swap: Bool })));
  sums = output(Vec(macSumType(this.#array), this.#array.kernels));

  build(): void {
    const { running, done } = unitRegisters(cmacRegisters, this.registers);
    this.isEnabled.set(running);
    done.set(this.layerDone);

    const { valid, data } = this.weights;
    const array = new MacArray(this.#array);
    array.weights.set({
      valid,
      data: { kernel: data.kernel.truncate(indexBits(this.#array.kernels)), values: data.values },
    });
    array.features.set(this.features);
    this.sums.set(array.sums.data);
  }
}

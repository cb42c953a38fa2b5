import { bundle, connect, delay, delayFlow, Module, output, source } from '../../../../dsl/index.js';
import { macArrayLatency } from '../../../parts/mac-array.js';
import { blockPort, Interrupt, readPort, Sums, type WithSpec } from '../links.js';
import { Accumulator } from './accumulator.js';
import { ConvolutionFrontEnd } from './front-end.js';
import { halfArray, MacHalf } from './mac-half.js';

/** The convolution pipeline, from memory to SDP. `README.md` beside this file describes it. */
export class Convolution extends Module<WithSpec> {
  registers = { CDMA: blockPort(), CSC: blockPort(), CMAC_A: blockPort(), CMAC_B: blockPort(), CACC: blockPort() };
  interrupts = { CDMA_DAT: output(Interrupt), CDMA_WT: output(Interrupt), CACC: output(Interrupt) };
  readers = { CDMA_DAT: readPort(this.params.spec), CDMA_WT: readPort(this.params.spec) };
  sums = source(Sums(this.params.spec));

  build(): void {
    const { spec } = this.params;
    const { registers, interrupts, readers } = this;
    const retiming = spec.retiming ? 1 : 0;

    const front = new ConvolutionFrontEnd({ spec });
    connect(front.fetchRegisters, registers.CDMA);
    connect(front.sequencerRegisters, registers.CSC);
    connect(front.dataReader, readers.CDMA_DAT);
    connect(front.weightReader, readers.CDMA_WT);
    interrupts.CDMA_DAT.set(front.dataInterrupt);
    interrupts.CDMA_WT.set(front.weightInterrupt);

    const weights = delayFlow(front.weights, retiming);
    const features = delayFlow(
      { valid: front.steps.valid, data: bundle({ values: front.features, swap: front.steps.data.startsTap }) },
      retiming,
    );
    const isUpperHalf = weights.data.kernel.bit(weights.data.kernel.width - 1);
    const macs = [registers.CMAC_A, registers.CMAC_B].map((port, half) => {
      const mac = new MacHalf({ spec });
      connect(mac.registers, port);
      mac.layerDone.set(front.layerDone);
      mac.weights.set({ valid: weights.valid.and(isUpperHalf.eq(half === 1)), data: weights.data });
      mac.features.set(features);
      return mac;
    });

    const accumulator = new Accumulator({ spec });
    connect(accumulator.registers, registers.CACC);
    interrupts.CACC.set(accumulator.interrupt);
    const steps = delayFlow(front.steps, macArrayLatency(halfArray(spec)) + 2 * retiming - 1);
    const sums = delay(bundle(macs.flatMap((mac) => mac.sums.elements)), { cycles: retiming });
    accumulator.steps.set(steps);
    accumulator.sums.set(sums);
    accumulator.sequencerDone.set(front.layerDone);
    front.mayStart.set(accumulator.canFollow.and(...macs.map((mac) => mac.isEnabled)));
    front.resultTaken.set(delay(accumulator.resultTaken, { reset: false }));
    (spec.retiming ? accumulator.out.buffer().skid() : accumulator.out).to(this.sums);
  }
}

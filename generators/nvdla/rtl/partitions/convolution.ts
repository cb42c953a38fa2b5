/** The three partitions of the convolution pipeline. Retiming puts a register on each link between them. */

import { all, Bool, connect, delay, delayFlow, Flow, input, output, range, source } from '../../../../dsl/index.js';
import { Accumulator } from '../convolution/accumulator.js';
import { ConvolutionFrontEnd } from '../convolution/front-end.js';
import { Step } from '../convolution/links.js';
import { HalfSums, MacHalf, macLatency } from '../convolution/mac-half.js';
import { Features, HalfWeights } from '../convolution/mac/paired-array.js';
import { busSide, Interrupt, readPort, Sums, blockPort } from '../links.js';
import { activityOf, gatedEngine, Partition } from './partition.js';

/** Fetch, buffer and sequencer. */
export class PartitionC extends Partition {
  registers = { CDMA: blockPort(), CSC: blockPort() };
  interrupts = { CDMA_DAT: output(Interrupt), CDMA_WT: output(Interrupt) };
  readers = { CDMA_DAT: readPort(this.params.spec), CDMA_WT: readPort(this.params.spec) };

  /** Of the two halves of the MAC array and of the accumulator. */
  neighboursReady = range(3).map(() => input(Bool));
  layerDone = output(Bool);
  weights = range(2).map(() => output(Flow(HalfWeights(this.params.spec))));
  features = output(Flow(Features(this.params.spec)));
  steps = output(Flow(Step(this.params.spec)));
  resultTaken = input(Bool);

  protected letter(): string {
    return 'c';
  }

  build(): void {
    const { spec } = this.params;
    const front = gatedEngine(
      this.gating,
      () => new ConvolutionFrontEnd({ spec }),
      ({ registers }) => [...activityOf(registers.CDMA, registers.CSC), this.resultTaken],
    );
    connect({ CDMA: busSide(front.registers.CDMA), CSC: busSide(front.registers.CSC) }, this.registers);
    connect(front.interrupts, this.interrupts);
    connect(front.readers, this.readers);
    front.mayStart.set(all(this.neighboursReady));
    front.resultTaken.set(this.resultTaken);
    this.layerDone.set(front.layerDone);

    const retiming = spec.retiming ? 1 : 0;
    const steps = delayFlow(front.steps, retiming);
    const features = delay(front.features, { cycles: retiming });
    const weights = delayFlow(front.weights, retiming);
    this.steps.set(steps);
    this.features.set({ valid: steps.valid, data: { values: features, swap: steps.data.startsTap } });
    const { kernel, values } = weights.data;
    this.weights.forEach((port, half) => {
      const isForHalf = kernel.bit(kernel.width - 1).eq(half === 1);
      port.set({ valid: weights.valid.and(isForHalf), data: { kernel: kernel.truncate(kernel.width - 1), values } });
    });
  }
}

/** Half of the MAC array. */
export class PartitionM extends Partition {
  registers = blockPort();
  isReady = output(Bool);
  layerDone = input(Bool);
  weights = input(Flow(HalfWeights(this.params.spec)));
  features = input(Flow(Features(this.params.spec)));
  sums = output(HalfSums(this.params.spec));

  protected letter(): string {
    return 'm';
  }

  build(): void {
    const { spec } = this.params;
    const mac = gatedEngine(
      this.gating,
      () => new MacHalf({ spec }),
      ({ registers }) => activityOf(registers),
    );
    connect(busSide(mac.registers), this.registers);
    mac.layerDone.set(this.layerDone);
    mac.weights.set(this.weights);
    mac.features.set(this.features);
    this.isReady.set(mac.isEnabled);
    const sums = delay(mac.sums, { cycles: spec.retiming ? 1 : 0 });
    this.sums.set(sums);
  }
}

/** The accumulator. */
export class PartitionA extends Partition {
  registers = { CACC: blockPort() };
  interrupts = { CACC: output(Interrupt) };
  isReady = output(Bool);
  layerDone = input(Bool);
  steps = input(Flow(Step(this.params.spec)));
  macSums = range(2).map(() => input(HalfSums(this.params.spec)));
  resultTaken = output(Bool);
  out = source(Sums(this.params.spec));

  protected letter(): string {
    return 'a';
  }

  build(): void {
    const { spec } = this.params;
    const accumulator = gatedEngine(
      this.gating,
      () => new Accumulator({ spec }),
      ({ registers, steps }) => [...activityOf(registers), steps.valid, this.layerDone],
    );
    connect(busSide(accumulator.registers), this.registers.CACC);
    this.interrupts.CACC.set(accumulator.interrupt);

    const steps = delayFlow(this.steps, macLatency(spec) - (spec.retiming ? 0 : 1));
    accumulator.steps.set(steps);
    accumulator.sums.set(accumulator.sums.map((_, at) => this.macSums.flatMap(({ values }) => values.at(at).elements)));
    accumulator.sumsMode.set(this.macSums[0].mode);
    accumulator.sequencerDone.set(this.layerDone);
    this.isReady.set(accumulator.canFollow);
    const resultTaken = delay(accumulator.resultTaken, { reset: false });
    this.resultTaken.set(resultTaken);
    (spec.retiming ? accumulator.out.skid().buffer() : accumulator.out).to(this.out);
  }
}

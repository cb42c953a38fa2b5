import { connect, delay, delayFlow, Flow, input, Module, output, range, source, Bool } from '../../../../dsl/index.js';
import { Accumulator } from '../../../../generators/nvdla/rtl/convolution/accumulator.js';
import { Chunk, Step } from '../../../../generators/nvdla/rtl/convolution/links.js';
import { MacHalf, macLatency } from '../../../../generators/nvdla/rtl/convolution/mac-half.js';
import { HalfWeights } from '../../../../generators/nvdla/rtl/convolution/mac/paired-array.js';
import { blockPort, busSide, Sums, type WithSpec } from '../../../../generators/nvdla/rtl/links.js';

/** The MAC array and the accumulator, with the test in the sequencer's place. */
export class BackEnd extends Module<WithSpec> {
  registers = range(3).map(() => blockPort());
  weights = range(2).map(() => input(Flow(HalfWeights(this.params.spec))));
  features = input(Chunk(this.params.spec));
  steps = input(Flow(Step(this.params.spec)));
  layerDone = input(Bool);
  isDone = output(Bool);
  out = source(Sums(this.params.spec));

  build() {
    const { spec } = this.params;
    const halves = range(2).map(() => new MacHalf({ spec }));
    const accumulator = new Accumulator({ spec });
    [...halves, accumulator].forEach((unit, i) => connect(busSide(unit.registers), this.registers[i]));
    halves.forEach((half, i) => {
      half.layerDone.set(this.layerDone);
      half.weights.set(this.weights[i]);
      half.features.set({ valid: this.steps.valid, data: { values: this.features, swap: this.steps.data.startsTap } });
    });
    accumulator.steps.set(delayFlow(this.steps, macLatency(spec) - 1));
    accumulator.sums.set(accumulator.sums.map((_, at) => halves.flatMap(({ sums }) => sums.values.at(at).elements)));
    accumulator.sumsMode.set(halves[0].sums.mode);
    accumulator.sequencerDone.set(this.layerDone);
    this.isDone.set(delay(accumulator.interrupt.valid, { reset: false }));
    accumulator.out.to(this.out);
  }
}

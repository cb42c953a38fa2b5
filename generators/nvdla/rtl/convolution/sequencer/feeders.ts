/** From the buffer to the MAC array. Features and weights take equally long, so they arrive as they were issued. */

import {
  Bits,
  bundle,
  delay,
  delayFlow,
  Flow,
  input,
  Module,
  mux,
  output,
  Struct,
  UInt,
} from '../../../../../dsl/index.js';
import type { WithSpec } from '../../links.js';
import { Chunk, Element, KernelIndex, Lanes, READ_LATENCY, Step, Weights } from '../links.js';
import { lanesInSegments, spread, transpose, TRANSPOSE_LATENCY } from './line-extension.js';
import { Segments } from './settings.js';

export const FEED_LATENCY = READ_LATENCY + 1 + TRANSPOSE_LATENCY;

/** Pads each chunk of input. */
export class FeatureFeeder extends Module<WithSpec> {
  readonly #lanes = Lanes(this.params.spec);
  segments = input(Segments(this.params.spec));
  padValue = input(Element);
  issued = input(
    Flow(Struct({ firstLane: this.#lanes, endLane: this.#lanes, phase: UInt(2), step: Step(this.params.spec) })),
  );
  bytes = input(Bits(Chunk(this.params.spec).width));
  features = output(Chunk(this.params.spec));
  steps = output(Flow(Step(this.params.spec)));

  build(): void {
    const { valid, data } = this.issued;
    const { firstLane, endLane } = delay(bundle({ firstLane: data.firstLane, endLane: data.endLane }), {
      cycles: READ_LATENCY,
    });
    const chunk = this.bytes.as(Chunk(this.params.spec));
    const padded = delay(
      bundle(chunk.map((element, lane) => mux(firstLane.le(lane).and(endLane.gt(lane)), element, this.padValue))),
    );
    const phase = delay(mux(valid, data.phase, 0), { cycles: READ_LATENCY + 1 });
    this.features.set(transpose(spread(padded, this.segments), phase));
    this.steps.set(delayFlow({ valid, data: data.step }, FEED_LATENCY));
  }
}

/** Clears the lanes beyond a kernel's bytes, so that whatever the input holds there adds nothing. */
export class WeightFeeder extends Module<WithSpec> {
  segments = input(Segments(this.params.spec));
  issued = input(Flow(Struct({ kernel: KernelIndex(this.params.spec), kernelBytes: Lanes(this.params.spec) })));
  bytes = input(Bits(Chunk(this.params.spec).width));
  weights = output(Flow(Weights(this.params.spec)));

  build(): void {
    const { valid, data } = this.issued;
    const endLane = delay(data.kernelBytes, { cycles: READ_LATENCY });
    const chunk = this.bytes.as(Chunk(this.params.spec));
    const trimmed = delay(bundle(chunk.map((element, lane) => mux(endLane.gt(lane), element, 0))));
    const isUsed = lanesInSegments(chunk.length, this.segments);
    const placed = spread(trimmed, this.segments).map((element, lane) => mux(isUsed[lane], element, 0));

    const values = delay(bundle(placed), { cycles: TRANSPOSE_LATENCY });
    const kernel = delayFlow({ valid, data: data.kernel }, FEED_LATENCY);
    this.weights.set({ valid: kernel.valid, data: { kernel: kernel.data, values } });
  }
}

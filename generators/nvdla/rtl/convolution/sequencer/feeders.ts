/** From the buffer to the MAC array. Features and weights take equally long, so they arrive as they were issued. */

import {
  Bits,
  bundle,
  concat,
  delay,
  delayFlow,
  Flow,
  input,
  Module,
  mux,
  output,
  range,
  Struct,
  UInt,
  uint,
  Vec,
} from '../../../../../dsl/index.js';
import type { SInt } from '../../../../../dsl/index.js';
import type { NvdlaSpec } from '../../../parameters.js';
import type { WithSpec } from '../../links.js';
import { Chunk, Element, Lane, Lanes, READ_LATENCY, Step, Weights } from '../links.js';
import { expand, expansionSteps } from './expansion.js';
import { inRowOrder, lanesInSegments, spread, transpose, TRANSPOSE_LATENCY } from './line-extension.js';
import { UsedLanes } from './positions.js';
import { Mode, Segments } from './settings.js';
import { tileLatency, transformTiles } from './tiles.js';
import { IssuedKernel } from './weight-loader.js';

export const feedLatency = (spec: NvdlaSpec): number => READ_LATENCY + 1 + TRANSPOSE_LATENCY + tileLatency(spec);

/** Bytes from the buffer, one element to a lane. */
function lanesOf(spec: NvdlaSpec, bytes: Bits, wide: UInt): SInt[] {
  const narrow = bytes.as(Vec(Element, bytes.width / 8));
  return bytes.as(Chunk(spec)).map((element, lane) => mux(wide.anySet(), element, narrow.at(lane)));
}

/** Pads each chunk of input, sorts extended lines into their positions, and transforms Winograd's tiles. */
export class FeatureFeeder extends Module<WithSpec> {
  readonly #lanes = Lanes(this.params.spec);
  mode = input(Mode(this.params.spec));
  segments = input(Segments(this.params.spec));
  kernelSegments = this.params.spec.fp16 ? input(Segments(this.params.spec)) : undefined;
  tileShift = this.params.spec.winograd ? input(UInt(2)) : undefined;
  padValue = input(Lane(this.params.spec));
  issued = input(
    Flow(
      Struct({
        firstLane: this.#lanes,
        endLane: this.#lanes,
        usedLanes: UsedLanes(this.params.spec),
        phase: UInt(2),
        step: Step(this.params.spec),
      }),
    ),
  );
  bytes = input(Bits(Chunk(this.params.spec).width));
  features = output(Chunk(this.params.spec));
  steps = output(Flow(Step(this.params.spec)));

  build(): void {
    const { spec } = this.params;
    const { valid, data } = this.issued;
    const { firstLane, endLane, usedLanes } = delay(
      bundle({ firstLane: data.firstLane, endLane: data.endLane, usedLanes: data.usedLanes }),
      { cycles: READ_LATENCY },
    );
    const padded = delay(
      bundle(
        lanesOf(spec, this.bytes, this.mode.wide).map((element, lane) => {
          const value = mux(firstLane.le(lane).and(endLane.gt(lane)), element, this.padValue);
          return spec.fp16 ? mux(usedLanes.gt(lane), value, 0) : value;
        }),
      ),
    );
    const placed = spread(padded, this.segments);
    const isUsed = this.kernelSegments && lanesInSegments(placed.length, this.kernelSegments);
    const trimmed = isUsed ? bundle(placed.map((element, lane) => mux(isUsed[lane], element, 0))) : placed;

    const phase = delay(mux(valid, data.phase, 0), { cycles: READ_LATENCY + 1 });
    const transposed = transpose(trimmed, phase);
    const sorted = spec.fp16 ? inRowOrder(transposed, this.segments) : transposed;
    this.features.set(this.tileShift ? transformTiles(spec, sorted, this.mode, this.tileShift) : sorted);
    this.steps.set(delayFlow({ valid, data: data.step }, feedLatency(spec)));
  }
}

/** Expands compressed weights, and clears the lanes without one, so that whatever the input holds there adds nothing. */
export class WeightFeeder extends Module<WithSpec> {
  wide = input(Mode(this.params.spec).fields.wide);
  segments = input(Segments(this.params.spec));
  issued = input(Flow(IssuedKernel(this.params.spec)));
  bytes = input(Bits(Chunk(this.params.spec).width));
  weights = output(Flow(Weights(this.params.spec)));

  build(): void {
    const { spec } = this.params;
    const { valid, data } = this.issued;
    const endLane = delay(data.lanes, { cycles: READ_LATENCY });
    const stored = delay(
      bundle(lanesOf(spec, this.bytes, this.wide).map((element, lane) => mux(endLane.gt(lane), element, 0))),
    );
    const expanded = spec.weightCompression ? delay(bundle(this.expanded(stored.elements))) : stored;
    const isUsed = lanesInSegments(expanded.length, this.segments);
    const placed = bundle(spread(expanded, this.segments).map((element, lane) => mux(isUsed[lane], element, 0)));

    const values = delay(spec.fp16 ? inRowOrder(placed, this.segments) : placed, {
      cycles: feedLatency(spec) - READ_LATENCY - (spec.weightCompression ? 2 : 1),
    });
    const { index } = data;
    const inHalves = concat(index.bit(index.width - 2), uint(0, 1), index.truncate(index.width - 2));
    const kernel = delayFlow({ valid, data: mux(this.wide.anySet(), inHalves, index) }, feedLatency(spec));
    this.weights.set({ valid: kernel.valid, data: { kernel: kernel.data, values } });
  }

  private expanded(packed: readonly SInt[]): SInt[] {
    const early = delay(this.issued.data.mask, { cycles: READ_LATENCY });
    const mask = delay(early).toBools();
    const steps = expansionSteps(early.toBools()).map((moves) => delay(concat(...moves.reverse())).toBools());
    const lanes = expand(packed, steps);
    return range(mask.length).map((lane) => mux(mask[lane], lanes[lane], 0));
  }
}

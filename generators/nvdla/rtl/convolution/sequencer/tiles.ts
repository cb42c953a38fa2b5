/** Winograd's input transform, on the tiles that come out of the transposition. */

import { bundle, delay, input, literal, Module, mux, output, range, UInt, Vec } from '../../../../../dsl/index.js';
import type { Signal, SIntType, VecType } from '../../../../../dsl/index.js';
import { winogradInput } from '../../../../parts/winograd.js';
import type { NvdlaSpec } from '../../../parameters.js';
import { fp16, fp17 } from '../../floats.js';
import type { WithSpec } from '../../links.js';
import { Element, Lane, TILE_ELEMENTS } from '../links.js';
import { Mode, type ModeType } from './settings.js';

const SIDE = 4;
/** A larger setting acts as this. */
const LARGEST_SHIFT = 2;
const FLOAT_LATENCY = 3;

export const tileLatency = ({ winograd, fp16 }: NvdlaSpec): number => (!winograd ? 0 : fp16 ? FLOAT_LATENCY : 1);

/** One channel of a tile, row by row. One every cycle, with a latency of `tileLatency`. */
class TileTransform extends Module<WithSpec> {
  readonly #tile = Vec(Lane(this.params.spec), TILE_ELEMENTS);
  mode = input(Mode(this.params.spec));
  shift = input(UInt(2));
  in = input(this.#tile);
  out = output(this.#tile);

  build(): void {
    const { spec } = this.params;
    const isFloat = this.mode.float.anySet();
    const rowsOf = <T>(elements: readonly T[]): T[][] =>
      range(SIDE).map((row) => elements.slice(SIDE * row, SIDE * (row + 1)));

    const shift = this.shift.min(LARGEST_SHIFT);
    const exact = winogradInput(rowsOf(this.in.elements), { add: (a, b) => a.add(b), subtract: (a, b) => a.sub(b) });
    const rounded = exact.flat().map((value) => value.roundShift(shift));
    const clamped = rounded.map((value) =>
      mux(this.mode.wide.anySet(), value.saturate(Lane(spec).width), value.saturate(Element.width)),
    );
    const integers = delay(literal(this.#tile, clamped), { cycles: tileLatency(spec) });
    if (!spec.fp16) return this.out.set(integers);

    const registered = (tile: UInt[][]): UInt[][] => tile.map((row) => row.map((value) => delay(value)));
    const widened = this.in.map((value) => fp17.from(fp16, mux(isFloat, value, 0).asUInt()));
    const sums = registered(winogradInput(rowsOf(widened), fp17, registered));
    const floats = delay(bundle(sums.flat().map((value) => fp16.from(fp17, value).asSInt())));
    this.out.set(mux(isFloat, floats, integers));
  }
}

/** Delays a chunk by `tileLatency`, and under Winograd transforms it on the way. */
export function transformTiles(
  spec: NvdlaSpec,
  chunk: Signal<VecType<SIntType>>,
  mode: Signal<ModeType>,
  shift: UInt,
): Signal<VecType<SIntType>> {
  const channels = chunk.length / TILE_ELEMENTS;
  const isWinograd = mode.winograd.anySet();
  // The buffer holds a band of two rows column by column.
  const laneOf = (row: number, column: number, channel: number): number =>
    (((row >> 1) * SIDE + column) * 2 + (row & 1)) * channels + channel;

  const transforms = range(channels).map((channel) => {
    const transform = new TileTransform({ spec });
    transform.mode.set(mode);
    transform.shift.set(shift);
    transform.in.set(
      range(TILE_ELEMENTS).map((i) => mux(isWinograd, chunk.at(laneOf(Math.floor(i / SIDE), i % SIDE, channel)), 0)),
    );
    return transform;
  });
  const transformed = range(TILE_ELEMENTS).flatMap((i) => transforms.map((transform) => transform.out.at(i)));
  const plain = delay(chunk, { cycles: tileLatency(spec) });
  return mux(isWinograd, transformed, plain);
}

import {
  Bool,
  concat,
  input,
  Module,
  mux,
  pipeline,
  range,
  SInt,
  sink,
  source,
  Struct,
  UInt,
  Vec,
} from '../../../../../dsl/index.js';
import { convert } from '../../converter.js';
import type { WithSpec } from '../../links.js';
import { Element } from '../links.js';
import { MOST_CHANNELS } from './layout.js';
import { Piece, PLANAR_CHANNELS } from './unpacker.js';

export const ConverterSettings = Struct({
  isEnabled: Bool,
  isUnsigned: Bool,
  isPlanar: Bool,
  isPacked: Bool,
  /** For each channel of a pixel. Features take the first. */
  offsets: Vec(SInt(16), MOST_CHANNELS),
  scale: SInt(16),
  shift: UInt(6),
});

/** Subtracts the mean or offset, scales and saturates: a piece every cycle, with a latency of 3. */
export class InputConverter extends Module<WithSpec> {
  settings = input(ConverterSettings);
  in = sink(Piece(this.params.spec));
  out = source(Piece(this.params.spec));

  build(): void {
    const { isEnabled, isUnsigned, isPlanar, isPacked, offsets } = this.settings;
    const scale = mux(isEnabled, this.settings.scale, 1);
    const shift = mux(isEnabled, this.settings.shift, 0);
    const laneOffsets = range(this.params.spec.atomBytes).map((lane) => {
      const ofPixel = mux(
        isPlanar,
        offsets.at(lane % PLANAR_CHANNELS),
        mux(isPacked, offsets.at(lane % MOST_CHANNELS), offsets.at(0)),
      );
      return mux(isEnabled, ofPixel, 0);
    });
    const isSigned = isEnabled.and(isUnsigned).not();

    pipeline(this.in, ({ bytes, first, end, endsLine }, pipe) => {
      const conversions = bytes.map((byte, lane) => ({
        value: concat(byte.bit(7).and(isSigned), byte).asSInt(),
        offset: laneOffsets[lane],
        scale,
        shift,
      }));
      const converted = convert(pipe, conversions, Element.width).map(({ value }) => value.asUInt());
      pipe.stage();
      return { bytes: converted, first, end, endsLine };
    }).to(this.out);
  }
}

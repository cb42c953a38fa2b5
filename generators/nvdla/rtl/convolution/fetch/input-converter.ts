import {
  Bool,
  bundle,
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
import type { BoolType, SIntType, StructType, UIntType, VecType } from '../../../../../dsl/index.js';
import { hasWideTypes, type NvdlaSpec } from '../../../parameters.js';
import { convert } from '../../converter.js';
import { fp16 } from '../../floats.js';
import type { WithSpec } from '../../links.js';
import { Element, Flag, Lane } from '../links.js';
import { MOST_CHANNELS } from './layout.js';
import { Piece, PLANAR_CHANNELS, Words } from './unpacker.js';

/** On its way to fp16, a value is saturated to this many bits. */
const BITS_BEFORE_FLOAT = 17;

export type ConverterSettingsType = StructType<
  Record<'isEnabled' | 'isUnsigned' | 'isPlanar' | 'isPacked', BoolType> &
    Record<'shift' | 'takesWords' | 'givesWords' | 'makesFloats', UIntType> & {
      offsets: VecType<SIntType>;
      scale: SIntType;
    }
>;

/** There is an offset for each channel of a pixel. Features take the first. */
export function ConverterSettings(spec: NvdlaSpec): ConverterSettingsType {
  return Struct({
    isEnabled: Bool,
    isUnsigned: Bool,
    isPlanar: Bool,
    isPacked: Bool,
    offsets: Vec(SInt(16), MOST_CHANNELS),
    scale: SInt(16),
    shift: UInt(6),
    takesWords: Flag(hasWideTypes(spec)),
    givesWords: Flag(hasWideTypes(spec)),
    makesFloats: Flag(spec.fp16),
  });
}

/** Subtracts the mean or offset, scales and saturates: a piece every cycle, with a latency of 3, or 4 with fp16. */
export class InputConverter extends Module<WithSpec> {
  settings = input(ConverterSettings(this.params.spec));
  in = sink(Piece(this.params.spec));
  out = source(Piece(this.params.spec));

  build(): void {
    const { spec } = this.params;
    const { isEnabled, isUnsigned, isPlanar, isPacked, offsets, takesWords, givesWords, makesFloats } = this.settings;
    const scale = mux(isEnabled, this.settings.scale, 1);
    const shift = mux(isEnabled, this.settings.shift, 0);
    const laneOffsets = range(spec.atomBytes).map((lane) => {
      const ofPixel = mux(
        isPlanar,
        offsets.at(lane % PLANAR_CHANNELS),
        mux(isPacked, offsets.at(lane % MOST_CHANNELS), offsets.at(0)),
      );
      return mux(isEnabled, ofPixel, 0);
    });
    const isSigned = isEnabled.and(isUnsigned).not();
    const valueOf = (bits: UInt): SInt => concat(bits.bit(bits.width - 1).and(isSigned), bits).asSInt();
    const wordLanes = hasWideTypes(spec) ? spec.atomBytes / 2 : 0;
    const narrows = takesWords.and(givesWords.not());

    pipeline(this.in, ({ bytes, first, end, endsLine }, pipe) => {
      const words = bytes.as(Words(spec));
      const conversions = bytes.map((byte, lane) => ({
        value: lane < wordLanes ? mux(takesWords.anySet(), valueOf(words.at(lane)), valueOf(byte)) : valueOf(byte),
        offset: laneOffsets[lane],
        scale,
        shift,
      }));
      const width = spec.fp16 ? BITS_BEFORE_FLOAT : Lane(spec).width;
      const converted = convert(pipe, conversions, width).map(({ value }) => value);
      if (spec.fp16) pipe.stage();

      const asBytes = bundle(converted.map((value) => value.saturate(Element.width).asUInt()));
      const asWords = converted.slice(0, wordLanes).map((value) => {
        const integer = value.saturate(16).asUInt();
        return spec.fp16 ? mux(makesFloats.anySet(), fp16.fromInteger(value), integer) : integer;
      });
      const result = wordLanes > 0 ? mux(givesWords.anySet(), bundle(asWords).as(bytes.type), asBytes) : asBytes;
      pipe.stage();
      return { bytes: result, first: first.shr(narrows), end: end.shr(narrows), endsLine };
    }).to(this.out);
  }
}

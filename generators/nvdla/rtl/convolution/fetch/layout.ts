/** How the input lies in memory, decoded from CDMA's registers. */

import {
  Bool,
  concat,
  indexBits,
  mux,
  range,
  reg,
  Struct,
  switchOn,
  UInt,
  uint,
  Vec,
  when,
  wire,
} from '../../../../../dsl/index.js';
import type { BoolType, Signal, StructType, UIntType, VecType } from '../../../../../dsl/index.js';
import type { StoredFields } from '../../../../parts/register-file.js';
import type { NvdlaSpec } from '../../../parameters.js';
import { InputFormat, PIXEL_FORMATS, type cdmaRegisters, type PixelFormat } from '../../../registers/index.js';
import { Size } from '../../links.js';

export type CdmaFields = StoredFields<typeof cdmaRegisters>;

export const MOST_CHANNELS = 4;

const PixelShape = Struct({ isPlanar: Bool, isPacked: Bool, byteOfChannel: Vec(UInt(2), MOST_CHANNELS) });

export type LineLayoutType = StructType<{
  isPlanar: BoolType;
  isPacked: BoolType;
  byteOfChannel: VecType<UIntType>;
  first: UIntType;
  last: UIntType;
}>;

/**
 * A pixel is packed in four bytes, or has two planes, or is one byte, as each byte of a feature is too. `first` and
 * `last` bound a line from its first atom: in pixels where there are two planes, and otherwise in bytes.
 */
export function LineLayout({ atomBytes }: NvdlaSpec): LineLayoutType {
  const atomBits = indexBits(atomBytes);
  return Struct({ ...PixelShape.fields, first: UInt(atomBits), last: UInt(Size.width + atomBits) });
}

export function lineLayout(spec: NvdlaSpec, layer: CdmaFields): Signal<LineLayoutType> {
  const isPixel = layer.DATAIN_FORMAT.eq(InputFormat.pixel);
  const shape = wire(PixelShape, { isPlanar: false, isPacked: false, byteOfChannel: range(MOST_CHANNELS) });
  when(isPixel, () => {
    const cases = switchOn(layer.PIXEL_FORMAT);
    for (const { code, planes } of Object.values<PixelFormat>(PIXEL_FORMATS).filter(
      ({ precision }) => precision === 'int8',
    )) {
      const bytes = planes[planes.length - 1];
      const byteOfChannel = range(MOST_CHANNELS).map((channel) =>
        bytes.includes(channel) ? bytes.indexOf(channel) : channel,
      );
      cases.is(code, () =>
        shape.set({ isPlanar: planes.length > 1, isPacked: bytes.length === MOST_CHANNELS, byteOfChannel }),
      );
    }
  });

  const layout = wire(LineLayout(spec));
  const [offset, lastPixel] = [layer.PIXEL_X_OFFSET, layer.DATAIN_WIDTH.add(layer.PIXEL_X_OFFSET)];
  const lastOfPixels = mux(shape.isPacked, concat(lastPixel, uint(MOST_CHANNELS - 1)), lastPixel);
  const { isPlanar, isPacked, byteOfChannel } = shape;
  layout.set({
    isPlanar,
    isPacked,
    byteOfChannel,
    first: mux(isPixel, mux(isPacked, offset.shl(2), offset), 0).truncate(layout.first.width),
    last: mux(isPixel, lastOfPixels, concat(layer.DATAIN_WIDTH, uint(spec.atomBytes - 1))).truncate(layout.last.width),
  });
  return layout;
}

export interface PlanarOrder {
  /** The atom is one of chroma pairs, not of luma. */
  readonly isChroma: Bool;
  /** Counts the line's chroma atoms. */
  readonly chromaAtom: UInt;
  /** Which half of which luma atom the chroma atom goes with. */
  readonly half: UInt;
  readonly endsLine: Bool;
}

/** The order in which the atoms of a two-plane line are fetched: each luma atom, then its one or two of chroma. */
export function planarOrder(spec: NvdlaSpec, { first, last }: Signal<LineLayoutType>, step: Bool): PlanarOrder {
  const halfBits = indexBits(spec.atomBytes / 2);
  const lastHalf = last.truncate(Size.width + 1).shr(halfBits);
  const isChroma = reg(Bool, { reset: false });
  const chromaAtom = reg(lastHalf.type, { reset: 0 });
  const half = chromaAtom.addWrap(first.shr(halfBits));
  const endsLine = isChroma.and(half.eq(lastHalf));
  when(step, () => {
    isChroma.set(isChroma.implies(endsLine.or(half.bit(0)).not()));
    when(isChroma, () => chromaAtom.set(mux(endsLine, 0, chromaAtom.addWrap(1))));
  });
  return { isChroma, chromaAtom, half, endsLine };
}

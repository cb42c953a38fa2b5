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
import { hasWideTypes, type NvdlaSpec } from '../../../parameters.js';
import {
  ConvolutionMode,
  InputFormat,
  PIXEL_FORMATS,
  pixelFormatsOf,
  Precision,
  type cdmaRegisters,
  type PixelFormat,
} from '../../../registers/index.js';
import { Size } from '../../links.js';
import { Flag } from '../links.js';

export type CdmaFields = StoredFields<typeof cdmaRegisters>;

export const MOST_CHANNELS = 4;

/** How the components of a 10-bit pixel share its four bytes, lowest first. */
export const TEN_BIT_PACKINGS = [
  [10, 10, 10, 2],
  [2, 10, 10, 10],
];

export type LineLayoutType = StructType<
  Record<'isPlanar' | 'isPacked', BoolType> &
    Record<'wide' | 'packing' | 'first' | 'last', UIntType> & { placeOfChannel: VecType<UIntType> }
>;

/**
 * A pixel has four components packed together, or two planes, or is one element, as in a line of features. `wide` is 1
 * where an element takes two bytes, and `packing` counts `TEN_BIT_PACKINGS` from 1. `first` and `last` bound a line in
 * bytes from its first atom; of two planes, in the luma.
 */
export function LineLayout(spec: NvdlaSpec): LineLayoutType {
  const atomBits = indexBits(spec.atomBytes);
  return Struct({
    isPlanar: Bool,
    isPacked: Bool,
    wide: Flag(hasWideTypes(spec)),
    packing: UInt(spec.int16 ? 2 : 0),
    placeOfChannel: Vec(UInt(2), MOST_CHANNELS),
    first: UInt(atomBits),
    last: UInt(Size.width + atomBits),
  });
}

/** 1 for a 16-bit precision, so that as a shift it turns elements into bytes. */
export function wideFlag(spec: NvdlaSpec, precision: UInt): UInt {
  return precision
    .ne(Precision.int8)
    .asUInt()
    .truncate(Flag(hasWideTypes(spec)).width);
}

export const isWinograd = (spec: NvdlaSpec, layer: CdmaFields): Bool =>
  layer.CONV_MODE.eq(ConvolutionMode.winograd).and(spec.winograd);

export function lineLayout(spec: NvdlaSpec, layer: CdmaFields): Signal<LineLayoutType> {
  const isPixel = layer.DATAIN_FORMAT.eq(InputFormat.pixel);
  const { wide: Wide, first: First, last: Last, ...shapeFields } = LineLayout(spec).fields;
  const shape = wire(Struct(shapeFields), {
    isPlanar: false,
    isPacked: false,
    packing: 0,
    placeOfChannel: range(MOST_CHANNELS),
  });
  when(isPixel, () => {
    const cases = switchOn(layer.PIXEL_FORMAT);
    for (const name of pixelFormatsOf(spec)) {
      const { code, planes, packedBits }: PixelFormat = PIXEL_FORMATS[name];
      const places = planes[planes.length - 1];
      const placeOfChannel = range(MOST_CHANNELS).map((channel) =>
        places.includes(channel) ? places.indexOf(channel) : channel,
      );
      const packing = 1 + TEN_BIT_PACKINGS.findIndex(([lowest]) => lowest === packedBits?.[0]);
      cases.is(code, () =>
        shape.set({ isPlanar: planes.length > 1, isPacked: places.length === MOST_CHANNELS, packing, placeOfChannel }),
      );
    }
  });

  const { isPlanar, isPacked, packing, placeOfChannel } = shape;
  const wide = mux(packing.anySet(), 0, wideFlag(spec, layer.IN_PRECISION)).truncate(Wide.width);
  const [offset, lastPixel] = [layer.PIXEL_X_OFFSET, layer.DATAIN_WIDTH.add(layer.PIXEL_X_OFFSET)];
  const lastElement = mux(isPacked, concat(lastPixel, uint(MOST_CHANNELS - 1)), lastPixel);
  const lastOfPixels = lastElement.shl(wide).or(wide);
  // Winograd's atoms come in an order of their own, so each counts as a line.
  const lastPosition = mux(isWinograd(spec, layer), 0, layer.DATAIN_WIDTH);
  const layout = wire(LineLayout(spec));
  layout.set({
    isPlanar,
    isPacked,
    wide,
    packing,
    placeOfChannel,
    first: mux(isPixel, mux(isPacked, offset.shl(2), offset).shl(wide), 0).truncate(First.width),
    last: mux(isPixel, lastOfPixels, concat(lastPosition, uint(spec.atomBytes - 1))).truncate(Last.width),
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
export function planarOrder(spec: NvdlaSpec, { first, last, wide }: Signal<LineLayoutType>, step: Bool): PlanarOrder {
  const halfBits = indexBits(spec.atomBytes / 2);
  const lastHalf = last.truncate(Size.width + 1 + wide.width).shr(halfBits);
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

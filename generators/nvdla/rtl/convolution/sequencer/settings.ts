/** A layer's geometry as the sequencer needs it, from CSC's registers. */

import { delay, indexBits, literal, mux, Struct, UInt, uint } from '../../../../../dsl/index.js';
import type { Signal, SIntType, StructType, UIntType } from '../../../../../dsl/index.js';
import type { StoredFields } from '../../../../parts/register-file.js';
import type { NvdlaSpec } from '../../../parameters.js';
import { InputFormat, type cscRegisters } from '../../../registers/index.js';
import { Size } from '../../links.js';
import { Element, Entries, Lanes, RingOffset } from '../links.js';

type CscFields = StoredFields<typeof cscRegisters>;

/** Line extension takes 1, 2 or 4 kernel rows in one pass. This is the base-2 logarithm of that. */
export const Extension = UInt(2);
export const MOST_EXTENSION = 4;

/** The slots of an output row are its positions, rounded up to whole blocks of the line extension. */
export const Slots = UInt(24);

export const LoopBounds = Struct({
  lastColumn: UInt(5),
  lastRow: UInt(5),
  lastChannel: Size,
  lastKernel: Size,
  columnStep: UInt(6),
  rowStep: UInt(6),
  extension: Extension,
  slots: Slots,
});

export const OutputShape = Struct({ lastX: Size, lastY: Size, extension: Extension });

type InputShapeFields = Record<
  | 'xStride'
  | 'yStride'
  | 'left'
  | 'top'
  | 'extension'
  | 'positionBytes'
  | 'rowBytes'
  | 'lastRow'
  | 'rowEntries'
  | 'allEntries',
  UIntType
>;

export function InputShape(spec: NvdlaSpec): StructType<InputShapeFields> {
  return Struct({
    xStride: UInt(4),
    yStride: UInt(4),
    left: UInt(5),
    top: UInt(5),
    extension: Extension,
    positionBytes: UInt(Size.width + 1),
    rowBytes: UInt(RingOffset(spec).width - 1),
    lastRow: Size,
    rowEntries: Entries(spec),
    allEntries: Entries(spec),
  });
}

export type SegmentsType = StructType<{ extension: UIntType; pitch: UIntType }>;

/** Under line extension a chunk holds several segments, `pitch` bytes apart. */
export const Segments = (spec: NvdlaSpec): SegmentsType => Struct({ extension: Extension, pitch: Lanes(spec) });

export interface Settings {
  readonly bounds: Signal<typeof LoopBounds>;
  readonly output: Signal<typeof OutputShape>;
  readonly input: Signal<ReturnType<typeof InputShape>>;
  readonly dataSegments: Signal<SegmentsType>;
  readonly weightSegments: Signal<SegmentsType>;
  readonly padValue: Signal<SIntType>;
  readonly releasedEntries: UInt;
}

/** Products are registered, so they are right from the cycle after the fields are. */
export function settingsOf(spec: NvdlaSpec, layer: CscFields): Settings {
  const atomBits = indexBits(spec.atomBytes);
  const isPixel = layer.DATAIN_FORMAT.eq(InputFormat.pixel);
  const extension = mux(isPixel, layer.Y_EXTENSION, 0);
  const blockSlots = uint(1).shl(extension).truncate(3);
  const xStride = layer.CONV_X_STRIDE_EXT.add(1);

  const lastChannel = layer.DATAIN_CHANNEL_EXT;
  const positionBytes = mux(isPixel, lastChannel, lastChannel.or(2 ** atomBits - 1)).add(1);
  const rowEntries = layer.ENTRIES.add(1).truncate(Entries(spec).width);
  const entriesUpTo = (lastRow: UInt): UInt => delay(lastRow.add(1).mul(rowEntries).truncate(rowEntries.width));
  const rowSlots = layer.DATAOUT_WIDTH.or(blockSlots.subWrap(1)).add(1);
  const slots = delay(rowSlots.mul(layer.DATAOUT_HEIGHT.add(1)).truncate(Slots.width));
  const rowBytes = delay(
    layer.DATAIN_WIDTH_EXT.add(1).mul(positionBytes).truncate(InputShape(spec).fields.rowBytes.width),
  );
  const allEntries = entriesUpTo(layer.DATAIN_HEIGHT_EXT);
  const releasedEntries = entriesUpTo(layer.RLS_SLICES.min(layer.DATAIN_HEIGHT_EXT));
  const segments = (pitch: UInt): Signal<SegmentsType> =>
    delay(literal(Segments(spec), { extension, pitch: pitch.truncate(Lanes(spec).width) }));
  const dataSegments = segments(xStride.mul(positionBytes.truncate(3)));
  const weightSegments = segments(layer.WEIGHT_CHANNEL_EXT.add(1));

  return {
    bounds: literal(LoopBounds, {
      lastColumn: layer.WEIGHT_WIDTH_EXT,
      lastRow: layer.WEIGHT_HEIGHT_EXT,
      lastChannel: layer.WEIGHT_CHANNEL_EXT,
      lastKernel: layer.WEIGHT_KERNEL,
      columnStep: layer.X_DILATION_EXT.add(1),
      rowStep: mux(isPixel, blockSlots, layer.Y_DILATION_EXT.add(1)),
      extension,
      slots,
    }),
    output: literal(OutputShape, { lastX: layer.DATAOUT_WIDTH, lastY: layer.DATAOUT_HEIGHT, extension }),
    input: literal(InputShape(spec), {
      xStride,
      yStride: layer.CONV_Y_STRIDE_EXT.add(1),
      left: layer.PAD_LEFT,
      top: layer.PAD_TOP,
      extension,
      positionBytes,
      rowBytes,
      lastRow: layer.DATAIN_HEIGHT_EXT,
      rowEntries,
      allEntries,
    }),
    dataSegments,
    weightSegments,
    padValue: layer.PAD_VALUE.truncate(Element.width),
    releasedEntries,
  };
}

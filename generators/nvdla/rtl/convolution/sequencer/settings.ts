/** A layer's geometry as the sequencer needs it, from CSC's registers. */

import { delay, indexBits, literal, mux, Struct, UInt, uint } from '../../../../../dsl/index.js';
import type { Signal, SIntType, StructType, UIntType } from '../../../../../dsl/index.js';
import type { StoredFields } from '../../../../parts/register-file.js';
import { entryBytes, hasWideTypes, type NvdlaSpec } from '../../../parameters.js';
import { ConvolutionMode, InputFormat, Precision, WeightFormat, type cscRegisters } from '../../../registers/index.js';
import { Size } from '../../links.js';
import { BatchIndex, Entries, Flag, Lane, Lanes, RingOffset, TILE_ELEMENTS } from '../links.js';

type CscFields = StoredFields<typeof cscRegisters>;

/** Line extension takes 1, 2 or 4 kernel rows in one pass. This is the base-2 logarithm of that. */
export const Extension = UInt(2);
export const MOST_EXTENSION = 4;

/** The slots of an output row are its positions, rounded up to whole blocks of the line extension. */
export const Slots = (spec: NvdlaSpec): UIntType => UInt(24 + BatchIndex(spec).width);

type Numbers<Name extends string> = StructType<Record<Name, UIntType>>;

export type ModeType = Numbers<'wide' | 'float' | 'winograd' | 'compressed'>;

/** Each is 1 or 0. So `wide` also turns a count of elements into one of bytes, as a shift. */
export function Mode(spec: NvdlaSpec): ModeType {
  return Struct({
    wide: Flag(hasWideTypes(spec)),
    float: Flag(spec.fp16),
    winograd: Flag(spec.winograd),
    compressed: Flag(spec.weightCompression),
  });
}

/** The bits that count a kernel's chunks. Under Winograd, a chunk has a sixteenth of the channels. */
export function ChunkIndex({ macChannels, winograd }: NvdlaSpec): UIntType {
  return UInt(Size.width - indexBits(winograd ? macChannels / TILE_ELEMENTS : macChannels));
}

export type LoopBoundsType = Numbers<
  | 'lastColumn'
  | 'lastRow'
  | 'lastChunk'
  | 'lastLane'
  | 'lastKernel'
  | 'columnStep'
  | 'rowStep'
  | 'extension'
  | 'slots'
  | 'wide'
>;

/** `lastLane` is that of the last chunk. */
export function LoopBounds(spec: NvdlaSpec): LoopBoundsType {
  return Struct({
    lastColumn: UInt(5),
    lastRow: UInt(5),
    lastChunk: ChunkIndex(spec),
    lastLane: UInt(indexBits(spec.macChannels)),
    lastKernel: Size,
    columnStep: UInt(6),
    rowStep: UInt(6),
    extension: Extension,
    slots: Slots(spec),
    wide: Mode(spec).fields.wide,
  });
}

export type OutputShapeType = Numbers<'lastX' | 'lastY' | 'lastBatch'>;

export const OutputShape = (spec: NvdlaSpec): OutputShapeType =>
  Struct({ lastX: Size, lastY: Size, lastBatch: BatchIndex(spec) });

export type InputShapeType = Numbers<
  | 'xStride'
  | 'yStride'
  | 'left'
  | 'top'
  | 'extension'
  | 'wide'
  | 'positionPitch'
  | 'chunkPitch'
  | 'rowLength'
  | 'lastRow'
  | 'rowEntries'
  | 'batchEntries'
  | 'allEntries'
>;

/** Pitches and lengths count elements. `rowEntries` holds one row of every batch, each `batchEntries` long. */
export function InputShape(spec: NvdlaSpec): InputShapeType {
  return Struct({
    xStride: UInt(4),
    yStride: UInt(4),
    left: UInt(5),
    top: UInt(5),
    extension: Extension,
    wide: Mode(spec).fields.wide,
    positionPitch: UInt(Size.width + 1),
    // In eighths of a chunk. Without Winograd it is always eight.
    chunkPitch: UInt(spec.winograd ? Size.width + 1 : 0),
    rowLength: UInt(RingOffset(spec).width - 1),
    lastRow: Size,
    rowEntries: Entries(spec),
    batchEntries: spec.batches ? Entries(spec) : UInt(0),
    allEntries: Entries(spec),
  });
}

export type SegmentsType = Numbers<'extension' | 'pitch'>;

/** Under line extension a chunk holds several segments, `pitch` elements apart. */
export const Segments = (spec: NvdlaSpec): SegmentsType => Struct({ extension: Extension, pitch: Lanes(spec) });

export interface Settings {
  readonly mode: Signal<ModeType>;
  readonly bounds: Signal<LoopBoundsType>;
  readonly output: Signal<OutputShapeType>;
  readonly input: Signal<InputShapeType>;
  readonly dataSegments: Signal<SegmentsType>;
  readonly weightSegments: Signal<SegmentsType>;
  readonly padValue: Signal<SIntType>;
  readonly releasedEntries: UInt;
}

/** With batches, a product feeds further ones, so the settings take a cycle longer to follow the fields. */
export const settlingCycles = ({ batches }: NvdlaSpec): number => (batches ? 2 : 1);

/**
 * Products are registered, so they are right `settlingCycles` after the fields are.
 *
 * Winograd runs as a line extension by two. Its "rows" are bands of two rows and its "positions" pairs of columns, so
 * a tile is two rows of two positions, and the kernel has one tap for each chunk.
 */
export function settingsOf(spec: NvdlaSpec, layer: CscFields): Settings {
  const { macChannels } = spec;
  const mode = modeOf(spec, layer);
  const { wide, winograd } = mode;
  const isWinograd = winograd.anySet();
  const direct = (value: UInt, underWinograd: UInt | number): UInt => mux(isWinograd, underWinograd, value);

  const isPixel = layer.DATAIN_FORMAT.eq(InputFormat.pixel);
  const lineExtension = mux(isPixel, layer.Y_EXTENSION, 0);
  const extension = direct(lineExtension, 1);
  const blockSlots = uint(1).shl(extension).truncate(3);
  const xStride = direct(layer.CONV_X_STRIDE_EXT.add(1), 1);
  const lastBatch = layer.BATCHES.truncate(BatchIndex(spec).width);
  const timesBatches = (value: UInt): UInt =>
    spec.batches ? delay(value.mul(lastBatch.add(1)).truncate(value.width + lastBatch.width)) : value;

  const output = literal(OutputShape(spec), {
    lastX: layer.DATAOUT_WIDTH.shr(winograd),
    lastY: layer.DATAOUT_HEIGHT.shr(winograd),
    lastBatch,
  });
  const rowSlots = output.lastX.or(blockSlots.subWrap(1)).add(1);
  const slots = delay(rowSlots.mul(timesBatches(output.lastY.add(1))).truncate(Slots(spec).width));

  const lastChannel = layer.DATAIN_CHANNEL_EXT;
  const channels = mux(isPixel, lastChannel, lastChannel.or(uint(spec.atomBytes - 1).shr(wide))).add(1);
  const width = layer.DATAIN_WIDTH_EXT.add(1);
  const rowLength = delay(width.mul(channels).shl(winograd).truncate(InputShape(spec).fields.rowLength.width));
  const positionPitch = direct(channels, macChannels / 4);

  const batchEntries = layer.ENTRIES.add(1)
    .shl(indexBits(entryBytes(spec) / macChannels))
    .truncate(Entries(spec).width);
  const rowEntries = timesBatches(batchEntries).truncate(batchEntries.width);
  const entriesUpTo = (lastRow: UInt): UInt => delay(lastRow.add(1).mul(rowEntries).truncate(rowEntries.width));
  const allEntries = entriesUpTo(layer.DATAIN_HEIGHT_EXT);
  const releasedEntries = entriesUpTo(layer.RLS_SLICES.min(layer.DATAIN_HEIGHT_EXT));

  const segments = (count: UInt, pitch: UInt): Signal<SegmentsType> =>
    delay(literal(Segments(spec), { extension: count, pitch: pitch.truncate(Lanes(spec).width) }));
  const dataSegments = segments(extension, direct(xStride.mul(channels.truncate(3)), positionPitch));
  const weightSegments = segments(lineExtension, layer.WEIGHT_CHANNEL_EXT.add(1));

  const [chunkBits, tileChunkBits] = [macChannels, Math.max(1, macChannels / TILE_ELEMENTS)].map(indexBits);
  return {
    mode,
    bounds: literal(LoopBounds(spec), {
      lastColumn: direct(layer.WEIGHT_WIDTH_EXT, 0),
      lastRow: direct(layer.WEIGHT_HEIGHT_EXT, 0),
      lastChunk: direct(layer.WEIGHT_CHANNEL_EXT.shr(chunkBits), layer.WEIGHT_CHANNEL_EXT.shr(tileChunkBits)).truncate(
        ChunkIndex(spec).width,
      ),
      lastLane: direct(layer.WEIGHT_CHANNEL_EXT.truncate(chunkBits), macChannels - 1),
      lastKernel: layer.WEIGHT_KERNEL,
      columnStep: layer.X_DILATION_EXT.add(1),
      rowStep: mux(isPixel, blockSlots, layer.Y_DILATION_EXT.add(1)),
      extension: lineExtension,
      slots,
      wide,
    }),
    output,
    input: literal(InputShape(spec), {
      xStride,
      yStride: direct(layer.CONV_Y_STRIDE_EXT.add(1), 1),
      left: direct(layer.PAD_LEFT, 0),
      top: direct(layer.PAD_TOP, 0),
      extension,
      wide,
      positionPitch,
      chunkPitch: spec.winograd ? direct(uint(8), width) : 0,
      rowLength,
      lastRow: layer.DATAIN_HEIGHT_EXT.shr(winograd),
      rowEntries: rowEntries.shl(winograd).truncate(rowEntries.width),
      batchEntries: spec.batches ? batchEntries : 0,
      allEntries,
    }),
    dataSegments,
    weightSegments,
    padValue: mux(wide.anySet(), layer.PAD_VALUE, layer.PAD_VALUE.truncate(8)).truncate(Lane(spec).width),
    releasedEntries,
  };
}

function modeOf(spec: NvdlaSpec, layer: CscFields): Signal<ModeType> {
  const { wide, float, winograd, compressed } = Mode(spec).fields;
  return literal(Mode(spec), {
    wide: layer.PROC_PRECISION.ne(Precision.int8).asUInt().truncate(wide.width),
    float: layer.PROC_PRECISION.eq(Precision.fp16).asUInt().truncate(float.width),
    winograd: layer.CONV_MODE.eq(ConvolutionMode.winograd).asUInt().truncate(winograd.width),
    compressed: layer.WEIGHT_FORMAT.eq(WeightFormat.compressed).asUInt().truncate(compressed.width),
  });
}

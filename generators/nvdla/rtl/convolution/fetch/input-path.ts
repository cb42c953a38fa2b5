/** The input's way from memory to its ring: request, unpack, widen, convert, pack and lay out. */

import { choose, indexBits, literal, mux } from '../../../../../dsl/index.js';
import type { BitsType, Bool, Signal, Stream, UInt } from '../../../../../dsl/index.js';
import { entryBytes, hasWideTypes, type NvdlaSpec } from '../../../parameters.js';
import { InputFormat, MeanFormat, Precision, RamType } from '../../../registers/index.js';
import { atomAddress, atomStride, type ReadPort } from '../../links.js';
import { Cube, type CubeType } from '../../memory/cube-walker.js';
import { BatchIndex, Entries, Lane, type BufferWriteType } from '../links.js';
import { BandRequester, bandShape } from './band-walker.js';
import { BandWriter } from './band-writer.js';
import { screenFloats, type SpecialCounts } from './float-screen.js';
import { InputConverter } from './input-converter.js';
import { InputRequester } from './input-requester.js';
import { isWinograd, lineLayout, wideFlag, type CdmaFields, type LineLayoutType } from './layout.js';
import { Packer } from './packer.js';
import { RowWriter } from './row-writer.js';
import { Unpacker, type PieceType } from './unpacker.js';
import { Widener } from './widener.js';

export interface InputPath {
  readonly layer: CdmaFields;
  readonly begin: Bool;
  readonly reader: ReadPort;
  readonly writes: Stream<BufferWriteType>;
  readonly counts: SpecialCounts;
}

/** Fetches a layer's input from `begin` on. The result is true as its last atom is written. */
export function fetchInput(spec: NvdlaSpec, { layer, begin, reader, writes, counts }: InputPath): Bool {
  const layout = lineLayout(spec, layer);
  const cube = cubeOf(spec, layer);
  const lastBatch = layer.BATCHES.truncate(BatchIndex(spec).width);
  const rowEntries = layer.ENTRIES.add(1)
    .shl(indexBits(entryBytes(spec) / spec.macChannels))
    .truncate(Entries(spec).width);
  const inBands = isWinograd(spec, layer);
  reader.isPrimary.set(layer.DATAIN_RAM_TYPE.eq(RamType.primary));

  const requester = new InputRequester({ spec }).named('requester');
  requester.start.set(begin.and(inBands.not()));
  requester.layout.set(layout);
  requester.cube.set(cube);
  requester.batches.set({ last: lastBatch, stride: spec.batches ? atomStride(spec, layer.BATCH_STRIDE) : 0 });
  requester.chroma.set({
    base: atomAddress(spec, layer.DATAIN_ADDR_HIGH_1, layer.DATAIN_ADDR_LOW_1),
    lineStride: atomStride(spec, layer.UV_LINE_STRIDE),
  });

  const atoms = converted(spec, layer, layout, reader.atoms, counts).through(new Packer({ spec })).skid();
  const writer = new RowWriter({ spec }).named('writer');
  writer.shape.set({ lastSurface: cube.lastSurface, lastBatch, lastRow: cube.lastY, rowEntries });
  if (!spec.winograd) {
    requester.runs.to(reader.runs);
    atoms.through(writer).to(writes);
    return writer.done;
  }

  const shape = bandShape(spec, layer, cube.lastSurface);
  const bandRequester = new BandRequester({ spec }).named('band_requester');
  const bandWriter = new BandWriter({ spec }).named('band_writer');
  for (const each of [bandRequester, bandWriter]) {
    each.start.set(begin.and(inBands));
    each.shape.set(shape);
  }
  bandRequester.cube.set(cube);
  bandWriter.wide.set(layout.wide);
  bandWriter.padValue.set(layer.PAD_VALUE.truncate(Lane(spec).width));
  bandWriter.bandEntries.set(rowEntries.shl(1).truncate(rowEntries.width));

  choose(inBands.asUInt(), [requester.runs, bandRequester.runs]).to(reader.runs);
  const [forRows, forBands] = atoms.route(inBands.asUInt(), 2);
  choose(inBands.asUInt(), [forRows.through(writer), forBands.map(({ atom }) => atom).through(bandWriter)]).to(writes);
  return writer.done.or(bandWriter.done);
}

function cubeOf(spec: NvdlaSpec, layer: CdmaFields): Signal<CubeType> {
  const lastByte = layer.DATAIN_CHANNEL.shl(wideFlag(spec, layer.IN_PRECISION));
  return literal(Cube(spec), {
    base: atomAddress(spec, layer.DATAIN_ADDR_HIGH_0, layer.DATAIN_ADDR_LOW_0),
    lineStride: atomStride(spec, layer.LINE_STRIDE),
    surfaceStride: atomStride(spec, layer.SURF_STRIDE),
    lastX: layer.DATAIN_WIDTH,
    lastY: layer.DATAIN_HEIGHT,
    lastSurface: lastByte.shr(indexBits(spec.atomBytes)).truncate(Cube(spec).fields.lastSurface.width),
  });
}

/** The fetched atoms as pieces of lines, in the layer's precision. */
function converted(
  spec: NvdlaSpec,
  layer: CdmaFields,
  layout: Signal<LineLayoutType>,
  atoms: Stream<BitsType>,
  counts: SpecialCounts,
): Stream<PieceType> {
  const unpacker = new Unpacker({ spec }).named('unpacker');
  unpacker.layout.set(layout);
  atoms.to(unpacker.in);

  const isPixel = layer.DATAIN_FORMAT.eq(InputFormat.pixel);
  const isFloat = layer.IN_PRECISION.eq(Precision.fp16).and(spec.fp16);
  const isEnabled = layer.CVT_EN.and(isFloat.not());
  const isUnsigned = isPixel.and(layer.PIXEL_SIGN_OVERRIDE.not());
  const usesMeans = isPixel.and(layer.MEAN_FORMAT.eq(MeanFormat.perChannel));
  const givesWords: UInt = wideFlag(spec, layer.PROC_PRECISION);
  const converter = new InputConverter({ spec }).named('converter');
  converter.settings.set({
    isEnabled,
    isUnsigned,
    isPlanar: layout.isPlanar,
    isPacked: layout.isPacked,
    offsets: [layer.MEAN_RY, layer.MEAN_GU, layer.MEAN_BV, layer.MEAN_AX].map((mean) =>
      mux(usesMeans, mean, layer.CVT_OFFSET),
    ),
    scale: layer.CVT_SCALE,
    shift: layer.CVT_TRUNCATE,
    takesWords: givesWords.or(wideFlag(spec, layer.IN_PRECISION)),
    givesWords,
    makesFloats: spec.fp16 ? layer.PROC_PRECISION.eq(Precision.fp16).and(isFloat.not()).asUInt() : 0,
  });
  if (!hasWideTypes(spec)) return unpacker.out.through(converter);

  const widener = new Widener({ spec }).named('widener');
  widener.layout.set(layout);
  widener.isLayerWide.set(givesWords.anySet());
  widener.isSigned.set(isEnabled.and(isUnsigned).not());
  const pieces = unpacker.out.through(widener);
  const screened = pieces.map(({ bytes, first, end, endsLine }) => {
    const isCounted = (byte: number): Bool => first.le(byte).and(end.gt(byte));
    const screening = {
      atom: bytes.asBits(),
      passes: pieces.fire,
      isCounted,
      isFloat,
      clearsNans: layer.NAN_TO_ZERO,
      counts,
    };
    return { bytes: screenFloats(spec, screening).as(bytes.type), first, end, endsLine };
  });
  return screened.through(converter);
}

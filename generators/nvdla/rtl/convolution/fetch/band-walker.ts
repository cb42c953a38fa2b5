import {
  Bool,
  concat,
  counter,
  delay,
  indexBits,
  input,
  literal,
  Module,
  mux,
  pipeline,
  reg,
  source,
  Stream,
  Struct,
  UInt,
  uint,
  when,
} from '../../../../../dsl/index.js';
import type { BoolType, Signal, StructType, UIntType } from '../../../../../dsl/index.js';
import type { NvdlaSpec } from '../../../parameters.js';
import { Run, RUN_LENGTH_BITS, Size, type WithSpec } from '../../links.js';
import { Cube } from '../../memory/cube-walker.js';
import type { CdmaFields } from './layout.js';

/** A patch is the part of a band that one surface has in four columns. */
export const [BAND_ROWS, PATCH_COLUMNS] = [2, 4];

const PatchIndex = UInt(Size.width - indexBits(PATCH_COLUMNS));
const BandIndex = UInt(Size.width - indexBits(BAND_ROWS));

export type BandShapeType = StructType<
  Record<
    'lastX' | 'lastY' | 'lastSurface' | 'left' | 'top' | 'lastXPhase' | 'lastYPhase' | 'lastPatch' | 'lastBand',
    UIntType
  >
>;

/** Winograd's input: the cube in memory, its padding and strides, and its size once padded and split into phases. */
export function BandShape(spec: NvdlaSpec): BandShapeType {
  const { lastX, lastY, lastSurface } = Cube(spec).fields;
  return Struct({
    lastX,
    lastY,
    lastSurface,
    left: UInt(5),
    top: UInt(5),
    lastXPhase: UInt(3),
    lastYPhase: UInt(3),
    lastPatch: PatchIndex,
    lastBand: BandIndex,
  });
}

/** It is right two cycles after the fields are. */
export function bandShape(spec: NvdlaSpec, layer: CdmaFields, lastSurface: UInt): Signal<BandShapeType> {
  const lastColumn = delay(layer.DATAIN_WIDTH.add(layer.PAD_LEFT.add(layer.PAD_RIGHT)));
  const lastRow = delay(layer.DATAIN_HEIGHT.add(layer.PAD_TOP.add(layer.PAD_BOTTOM)));
  const lastPatch = delay(quotient(lastColumn.shr(indexBits(PATCH_COLUMNS)), layer.CONV_X_STRIDE.add(1)));
  const lastBand = delay(quotient(lastRow.shr(indexBits(BAND_ROWS)), layer.CONV_Y_STRIDE.add(1)));
  return literal(BandShape(spec), {
    lastX: layer.DATAIN_WIDTH,
    lastY: layer.DATAIN_HEIGHT,
    lastSurface,
    left: layer.PAD_LEFT,
    top: layer.PAD_TOP,
    lastXPhase: layer.CONV_X_STRIDE,
    lastYPhase: layer.CONV_Y_STRIDE,
    lastPatch: lastPatch.truncate(PatchIndex.width),
    lastBand: lastBand.truncate(BandIndex.width),
  });
}

/** Long division by a stride. */
function quotient(dividend: UInt, stride: UInt): UInt {
  let remainder = uint(0, 0);
  const digits = dividend
    .toBools()
    .toReversed()
    .map((bit) => {
      const trial = concat(remainder, bit);
      const fits = trial.ge(stride);
      remainder = mux(fits, trial.subWrap(stride), trial).truncate(stride.width - 1);
      return fits;
    });
  return concat(...digits);
}

export type BandPlaceType = StructType<
  Record<'x' | 'y' | 'surface' | 'column', UIntType> & Record<'isInside' | 'endsBand' | 'endsLayer', BoolType>
>;

/** One atom of the padded input. `x`, `y` and `surface` are those in memory, and `column` is that in the patch. */
export function BandPlace(spec: NvdlaSpec): BandPlaceType {
  const surface = Cube(spec).fields.lastSurface;
  return Struct({ x: Size, y: Size, surface, column: UInt(2), isInside: Bool, endsBand: Bool, endsLayer: Bool });
}

/**
 * Names the atoms of Winograd's input, outermost first: band, phase in y and in x, surface, patch, row, column. One
 * every cycle, from two cycles after `start`.
 */
export class BandWalker extends Module<WithSpec> {
  start = input(Bool);
  shape = input(BandShape(this.params.spec));
  out = source(BandPlace(this.params.spec));

  build(): void {
    const { shape } = this;
    const isWalking = reg(Bool, { reset: false });
    const steps = new Stream({ valid: isWalking, data: isWalking });
    const column = counter({ last: PATCH_COLUMNS - 1, step: steps.fire });
    const row = counter({ last: BAND_ROWS - 1, step: column.wraps });
    const patch = counter({ last: shape.lastPatch, step: row.wraps });
    const surface = counter({ last: shape.lastSurface, step: patch.wraps });
    const xPhase = counter({ last: shape.lastXPhase, step: surface.wraps });
    const yPhase = counter({ last: shape.lastYPhase, step: xPhase.wraps });
    const band = counter({ last: shape.lastBand, step: yPhase.wraps });
    when(this.start.or(band.wraps), () => isWalking.set(this.start));

    const x = concat(patch.value, column.value).mul(shape.lastXPhase.add(1)).add(xPhase.value).sub(shape.left).asUInt();
    const y = concat(band.value, row.value).mul(shape.lastYPhase.add(1)).add(yPhase.value).sub(shape.top).asUInt();
    const endsBand = [row, patch, surface, xPhase, yPhase].reduce((all, each) => all.and(each.isLast), column.isLast);
    steps
      .map(() => ({
        x: x.truncate(Size.width),
        y: y.truncate(Size.width),
        surface: surface.value,
        column: column.value,
        isInside: x.le(shape.lastX).and(y.le(shape.lastY)),
        endsBand,
        endsLayer: endsBand.and(band.isLast),
      }))
      .buffer()
      .to(this.out);
  }
}

/** Asks for the atoms that `BandWalker` names: a row of a patch at a time, or singly where a stride parts them. */
export class BandRequester extends Module<WithSpec> {
  start = input(Bool);
  shape = input(BandShape(this.params.spec));
  cube = input(Cube(this.params.spec));
  runs = source(Run(this.params.spec));

  build(): void {
    const { shape, cube } = this;
    const walker = new BandWalker(this.params);
    walker.start.set(this.start);
    walker.shape.set(shape);

    const isStrided = shape.lastXPhase.anySet();
    const firsts = walker.out.filter(({ x, column, isInside }) =>
      isInside.and(isStrided.or(column.isZero(), x.isZero())),
    );
    pipeline(firsts, ({ x, y, surface, column }, pipe) => {
      const inSurface = y.mul(cube.lineStride).add(x);
      const surfaceStart = cube.base.addWrap(surface.mul(cube.surfaceStride));
      const lastWord = mux(isStrided, 0, cube.lastX.subWrap(x).min(column.not()));
      pipe.stage();
      return { address: surfaceStart.addWrap(inSurface), lastWord: lastWord.extend(RUN_LENGTH_BITS) };
    }).to(this.runs);
  }
}

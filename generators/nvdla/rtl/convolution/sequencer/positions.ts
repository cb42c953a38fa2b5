import {
  Bool,
  bundle,
  counter,
  indexBits,
  input,
  Module,
  mux,
  pipeline,
  reg,
  SInt,
  sink,
  source,
} from '../../../../../dsl/index.js';
import { Stream, Struct, UInt, uint, when } from '../../../../../dsl/index.js';
import type { BoolType, SIntType, StructType, UIntType } from '../../../../../dsl/index.js';
import type { NvdlaSpec } from '../../../parameters.js';
import { Size, type WithSpec } from '../../links.js';
import { Entries, Lanes, RingOffset, Step, type StepType } from '../links.js';
import { Tap } from './schedule.js';
import { InputShape, OutputShape } from './settings.js';

/** Holds any column or row of the padded input. */
const COORDINATE_BITS = Size.width + 2;
/** Padding adds at most 64 columns or rows to what the buffer holds, and a sign. */
const PADDING_BITS = 8;

export type SlotType = StructType<
  Record<'entriesNeeded' | 'firstLane' | 'endLane' | 'phase', UIntType> & {
    offset: SIntType;
    endsWork: BoolType;
    step: StepType;
  }
>;

/** One read of the input. Lanes outside `firstLane` to `endLane` are padding. `phase` is its place in its block. */
export function Slot(spec: NvdlaSpec): SlotType {
  return Struct({
    offset: RingOffset(spec),
    entriesNeeded: Entries(spec),
    firstLane: Lanes(spec),
    endLane: Lanes(spec),
    phase: UInt(2),
    endsWork: Bool,
    step: Step(spec),
  });
}

type PlaceType = StructType<
  Record<'x' | 'y' | 'dx' | 'dy' | 'chunk', UIntType> & { endsWork: BoolType; step: StepType }
>;

/**
 * Walks each tap over its stripe, and finds where in the ring each window lies. A slot every cycle; latency 3.
 * Under line extension the slots of a block all read at the block's first position, each from the next kernel row.
 */
export class PositionWalker extends Module<WithSpec> {
  outputShape = input(OutputShape);
  inputShape = input(InputShape(this.params.spec));
  in = sink(Tap(this.params.spec));
  out = source(Slot(this.params.spec));

  build(): void {
    const { spec } = this.params;
    const shape = this.inputShape;
    const phaseMask = uint(1).shl(shape.extension).subWrap(1).truncate(2);
    const blockEntries = shape.rowEntries
      .shl(shape.extension)
      .truncate(shape.rowEntries.width + 2)
      .toSInt();
    const laneAt = (bytes: SInt): UInt => bytes.saturateUnsigned(Lanes(spec).width).min(spec.macChannels);

    const slots = pipeline(this.places(phaseMask), ({ x, y, dx, dy, chunk, endsWork, step }, pipe) => {
      const phase = x.truncate(2).and(phaseMask);
      const column = x.xor(phase).mul(shape.xStride).add(dx).sub(shape.left).truncate(COORDINATE_BITS);
      const row = y.mul(shape.yStride).add(dy).add(phase).sub(shape.top).truncate(COORDINATE_BITS);
      pipe.stage();

      const byteBits = Math.max(shape.rowBytes.width, shape.positionBytes.width + PADDING_BITS) + 2;
      const byte = column
        .mul(shape.positionBytes.toSInt())
        .add(chunk.shl(indexBits(spec.macChannels)).toSInt())
        .truncate(byteBits);
      const entry = row.mul(shape.rowEntries.toSInt()).truncate(shape.rowEntries.width + PADDING_BITS);
      const isInside = row.isNegative().not().and(row.asUInt().le(shape.lastRow));
      pipe.stage();

      const offset = entry.shl(indexBits(spec.macChannels)).add(byte).truncate(RingOffset(spec).width);
      const entriesNeeded = entry.add(blockEntries).saturateUnsigned(shape.allEntries.width).min(shape.allEntries);
      const firstLane = laneAt(byte.neg());
      const endLane = mux(isInside, laneAt(shape.rowBytes.toSInt().sub(byte)), 0);
      pipe.stage();
      return { offset, entriesNeeded, firstLane, endLane, phase, endsWork, step };
    });
    slots.to(this.out);
  }

  private places(phaseMask: UInt): Stream<PlaceType> {
    const { lastX, lastY } = this.outputShape;
    const tap = this.in.data;
    const Position = Struct({ x: Size, y: Size });
    const here = reg(Position, { reset: { x: 0, y: 0 } });
    const origin = reg(Position, { reset: { x: 0, y: 0 } });

    const places = new Stream({ valid: this.in.valid, data: this.in.data });
    const slot = counter({ last: tap.lastSlot, step: places.fire });
    this.in.ready.set(places.ready.and(slot.isLast));

    const endsRow = here.x.eq(lastX.or(phaseMask));
    const inLastRow = here.y.eq(lastY);
    const next = bundle({
      x: mux(endsRow, 0, here.x.addWrap(1)),
      y: mux(endsRow, mux(inLastRow, 0, here.y.addWrap(1)), here.y),
    });
    when(places.fire, () => {
      here.set(mux(slot.isLast.and(tap.isLast.not()), origin, next));
      when(slot.isLast.and(tap.isLast), () => origin.set(next));
    });

    const isFinal = tap.isLast.and(tap.inLastGroup, inLastRow);
    return places.map(({ dx, dy, chunk, isFirst, isLast, lastKernel }) => ({
      x: here.x,
      y: here.y,
      dx,
      dy,
      chunk,
      endsWork: isFinal.and(endsRow),
      step: {
        startsTap: slot.value.isZero(),
        isFirstTap: isFirst,
        delivers: isLast.and(here.x.le(lastX)),
        endsLayer: isFinal.and(here.x.eq(lastX)),
        lastKernel,
      },
    }));
  }
}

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
import { Stream, Struct, UInt, uint, when, zero } from '../../../../../dsl/index.js';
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

/** A NaN times zero is a NaN, so in fp16 the lanes beyond a kernel's own are cleared in the input too. */
export const UsedLanes = (spec: NvdlaSpec): UIntType => (spec.fp16 ? Lanes(spec) : UInt(0));

export type SlotType = StructType<
  Record<'entriesNeeded' | 'firstLane' | 'endLane' | 'usedLanes' | 'phase', UIntType> & {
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
    usedLanes: UsedLanes(spec),
    phase: UInt(2),
    endsWork: Bool,
    step: Step(spec),
  });
}

type PlaceType = StructType<
  Record<'x' | 'y' | 'batch' | 'dx' | 'dy' | 'chunk' | 'lanes' | 'rows', UIntType> & {
    endsWork: BoolType;
    step: StepType;
  }
>;

/**
 * Walks each tap over its stripe, and finds where in the ring each window lies. A slot every cycle; latency 3.
 * Under line extension the slots of a block all read at the block's first position, each from the next kernel row.
 */
export class PositionWalker extends Module<WithSpec> {
  outputShape = input(OutputShape(this.params.spec));
  inputShape = input(InputShape(this.params.spec));
  in = sink(Tap(this.params.spec));
  out = source(Slot(this.params.spec));

  build(): void {
    const { spec } = this.params;
    const shape = this.inputShape;
    const entryBits = indexBits(spec.macChannels);
    const phaseMask = uint(1).shl(shape.extension).subWrap(1).truncate(2);
    const blockEntries = shape.rowEntries
      .shl(shape.extension)
      .truncate(shape.rowEntries.width + 2)
      .toSInt();
    const laneAt = (element: SInt): UInt => element.saturateUnsigned(Lanes(spec).width).min(spec.macChannels);

    const slots = pipeline(
      this.places(phaseMask),
      ({ x, y, batch, dx, dy, chunk, lanes, rows, endsWork, step }, pipe) => {
        const phase = x.truncate(2).and(phaseMask);
        const column = x.xor(phase).mul(shape.xStride).add(dx).sub(shape.left).truncate(COORDINATE_BITS);
        const row = y.mul(shape.yStride).add(dy).add(phase).sub(shape.top).truncate(COORDINATE_BITS);
        const isWhole = shape.extension.isZero().or(lanes.eq(spec.macChannels).and(rows.eq(1)));
        const usedLanes = mux(isWhole, lanes, mux(phase.lt(rows), spec.macChannels, 0)).truncate(UsedLanes(spec).width);
        const chunkStart = spec.winograd ? chunk.mul(shape.chunkPitch).shl(entryBits - 3) : chunk.shl(entryBits);
        const batchStart = batch.mul(shape.batchEntries).truncate(shape.batchEntries.width);
        pipe.stage();

        const elementBits = Math.max(shape.rowLength.width, shape.positionPitch.width + PADDING_BITS) + 2;
        const element = column.mul(shape.positionPitch.toSInt()).add(chunkStart.toSInt()).truncate(elementBits);
        const entry = row.mul(shape.rowEntries.toSInt()).truncate(shape.rowEntries.width + PADDING_BITS);
        const isInside = row.isNegative().not().and(row.asUInt().le(shape.lastRow));
        pipe.stage();

        const offset = entry
          .addWrap(batchStart.toSInt())
          .shl(entryBits)
          .add(element.shl(shape.wide))
          .truncate(RingOffset(spec).width);
        const entriesNeeded = entry.add(blockEntries).saturateUnsigned(shape.allEntries.width).min(shape.allEntries);
        const firstLane = laneAt(element.neg());
        const endLane = mux(isInside, laneAt(shape.rowLength.toSInt().sub(element)), 0);
        pipe.stage();
        return { offset, entriesNeeded, firstLane, endLane, usedLanes, phase, endsWork, step };
      },
    );
    slots.to(this.out);
  }

  private places(phaseMask: UInt): Stream<PlaceType> {
    const { lastX, lastY, lastBatch } = this.outputShape;
    const tap = this.in.data;
    const Position = Struct({ x: Size, y: Size, batch: lastBatch.type });
    const here = reg(Position, { reset: zero(Position) });
    const origin = reg(Position, { reset: zero(Position) });

    const places = new Stream({ valid: this.in.valid, data: this.in.data });
    const slot = counter({ last: tap.lastSlot, step: places.fire });
    this.in.ready.set(places.ready.and(slot.isLast));

    const endsRow = here.x.eq(lastX.or(phaseMask));
    const inLastRow = here.y.eq(lastY);
    const inLastBatch = here.batch.eq(lastBatch);
    const next = bundle({
      x: mux(endsRow, 0, here.x.addWrap(1)),
      y: mux(endsRow, mux(inLastRow, 0, here.y.addWrap(1)), here.y),
      batch: mux(endsRow.and(inLastRow), mux(inLastBatch, 0, here.batch.addWrap(1)), here.batch),
    });
    when(places.fire, () => {
      here.set(mux(slot.isLast.and(tap.isLast.not()), origin, next));
      when(slot.isLast.and(tap.isLast), () => origin.set(next));
    });

    const isFinal = tap.isLast.and(tap.inLastGroup, inLastRow, inLastBatch);
    return places.map(({ dx, dy, chunk, lanes, rows, isFirst, isLast, lastKernel }) => ({
      x: here.x,
      y: here.y,
      batch: here.batch,
      dx,
      dy,
      chunk,
      lanes,
      rows,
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

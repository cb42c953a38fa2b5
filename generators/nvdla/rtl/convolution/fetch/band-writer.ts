import {
  Bits,
  Bool,
  bundle,
  concat,
  counter,
  indexBits,
  input,
  Module,
  mux,
  output,
  range,
  reg,
  sink,
  source,
  Stream,
  UInt,
  uint,
  Vec,
  when,
} from '../../../../../dsl/index.js';
import type { BitsType, BoolType, Signal, StructType, UIntType, VecType } from '../../../../../dsl/index.js';
import { hasWideTypes } from '../../../parameters.js';
import { Atom, Size, type WithSpec } from '../../links.js';
import { BufferWrite, Entries, Flag, Lane, TILE_ELEMENTS } from '../links.js';
import { BAND_ROWS, BandShape, BandWalker, PATCH_COLUMNS } from './band-walker.js';

const PATCH_ATOMS = BAND_ROWS * PATCH_COLUMNS;

type PatchType = StructType<{ atoms: VecType<BitsType>; endsBand: BoolType; endsLayer: BoolType }>;
type PartType = StructType<{ atom: BitsType; index: UIntType; skips: UIntType }>;

/**
 * Pads Winograd's input, and lays each band out by group of channels, column, row and channel. It collects one patch
 * while it writes the one before, so an atom passes every cycle, or every other one where it must write half atoms.
 */
export class BandWriter extends Module<WithSpec> {
  start = input(Bool);
  shape = input(BandShape(this.params.spec));
  wide = input(Flag(hasWideTypes(this.params.spec)));
  padValue = input(Lane(this.params.spec));
  bandEntries = input(Entries(this.params.spec));
  in = sink(Atom(this.params.spec));
  out = source(BufferWrite(this.params.spec));
  /** The last atom of the last band passes. */
  done = output(Bool);

  build(): void {
    const { spec } = this.params;
    const patches = this.collect();
    const { atoms, endsBand, endsLayer } = patches.data;
    const groupBytes = spec.macChannels / TILE_ELEMENTS;
    const inHalves = this.wide.isZero().and(PATCH_ATOMS * groupBytes < spec.atomBytes);

    const writes = new Stream({ valid: patches.valid, data: patches.data });
    const lastPart =
      this.out.data.skips.width > 0 ? mux(inHalves, 2 * PATCH_ATOMS - 1, PATCH_ATOMS - 1) : PATCH_ATOMS - 1;
    const part = counter({ last: lastPart, step: writes.fire });
    const patch = counter({ last: this.shape.lastPatch, step: part.wraps });
    // This counts the surfaces of all phases.
    const surface = reg(UInt(Size.width + this.wide.width - indexBits(spec.atomBytes)), { reset: 0 });
    when(patch.wraps, () => surface.set(mux(endsBand, 0, surface.addWrap(1))));
    patches.ready.set(part.wraps);

    const writeOf = (bytes: number): Signal<PartType> =>
      this.partOf(atoms, bytes, { surface, patch: patch.value, part: part.value });
    const { atom, index, skips } = hasWideTypes(spec)
      ? mux(this.wide.anySet(), writeOf(2 * groupBytes), writeOf(groupBytes))
      : writeOf(groupBytes);
    const placed = writes
      .map(() => ({ atom, index, skips, isLast: endsBand.and(part.isLast), endsLayer: endsLayer.and(part.isLast) }))
      .buffer();
    placed
      .map(({ atom, index, skips, isLast }) => ({ atom, index, skips, entries: this.bandEntries, isLast }))
      .to(this.out);
    this.done.set(placed.fire.and(placed.data.endsLayer));
  }

  /** Each patch's atoms, column by column, with the pad value wherever the input has none. */
  private collect(): Stream<PatchType> {
    const walker = new BandWalker(this.params);
    walker.start.set(this.start);
    walker.shape.set(this.shape);
    const { isInside, endsBand, endsLayer } = walker.out.data;

    const filled = (bits: number): Bits =>
      concat(...range(this.in.data.width / bits).map(() => this.padValue.truncate(bits))).asBits();
    const padding = mux(this.wide.anySet(), filled(this.padValue.width), filled(8));
    const padded = new Stream({
      valid: walker.out.valid.and(isInside.implies(this.in.valid)),
      data: mux(isInside, this.in.data, padding),
    });
    walker.out.ready.set(padded.fire);
    this.in.ready.set(padded.fire.and(isInside));

    return padded
      .map((atom) => [atom])
      .resize(PATCH_ATOMS)
      .map((byRow) => ({
        atoms: range(PATCH_ATOMS).map((i) => byRow.at((i % BAND_ROWS) * PATCH_COLUMNS + Math.floor(i / BAND_ROWS))),
        endsBand,
        endsLayer,
      }))
      .buffer();
  }

  /** One write of a patch, where a group of channels takes `groupBytes`. */
  private partOf(
    atoms: Signal<VecType<BitsType>>,
    groupBytes: number,
    { surface, patch, part }: Record<'surface' | 'patch' | 'part', UInt>,
  ): Signal<PartType> {
    const { atomBytes } = this.params.spec;
    const cellBytes = Math.min(groupBytes, atomBytes);
    const cells = atoms.map((atom) => atom.as(Vec(Bits(8 * cellBytes), atomBytes / cellBytes)));
    const transposed = bundle(range(atomBytes / cellBytes).flatMap((group) => cells.map((each) => each.at(group))));

    const partBytes = Math.min(atomBytes, PATCH_ATOMS * groupBytes);
    const parts = (PATCH_ATOMS * atomBytes) / partBytes;
    const inPatch = part.truncate(indexBits(parts));
    const bits = transposed.as(Vec(Bits(8 * partBytes), parts)).at(inPatch);

    // The high bits of this number name the group, and the low ones the write within the group's share of the patch.
    const spanBits = indexBits(groupBytes / cellBytes);
    const order = concat(surface.shr(spanBits), inPatch, surface.truncate(spanBits));
    const shareBits = indexBits((PATCH_ATOMS * groupBytes) / partBytes);
    const place = concat(order.shr(shareBits).mul(this.shape.lastPatch.add(1)).add(patch), order.truncate(shareBits));

    const { index, skips } = this.out.data;
    const isHalf = partBytes < atomBytes;
    return bundle({
      atom: isHalf ? concat(bits, bits).asBits() : bits,
      index: place.shr(isHalf ? 1 : 0).truncate(index.width),
      skips: isHalf ? mux(place.bit(0), 0b01, 0b10) : uint(0, skips.width),
    });
  }
}

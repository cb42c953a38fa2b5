import { Bool, concat, counter, indexBits, input, Module, mux, sink, source, uint } from '../../../../dsl/index.js';
import { SInt, Vec } from '../../../../dsl/index.js';
import { Atom, elementBits, sdpLanes, type WithSpec } from '../links.js';
import { narrowOrWide } from '../either.js';
import { hasWideTypes } from '../../parameters.js';
import { Step } from './column-planner.js';
import { Beat, piecesPerAtom } from './types.js';

/**
 * Repeats each step for every part of a position, with the bytes that it takes. Latency 0. It takes nothing that no
 * step asks for, and drops an atom from memory that no window needs in one cycle.
 */
export class Intake extends Module<WithSpec> {
  isFromMemory = input(Bool);
  isWide = hasWideTypes(this.params.spec) ? input(Bool) : undefined;
  /** Every element must pass, to be counted. */
  skipsNothing = this.params.spec.fp16 ? input(Bool) : undefined;
  atoms = sink(Atom(this.params.spec));
  fromSdp = sink(Vec(SInt(elementBits(this.params.spec)), sdpLanes(this.params.spec)));
  in = sink(Step(this.params.spec));
  out = source(Beat({ spec: this.params.spec, type: 'int8' }));

  build(): void {
    const { atoms, isFromMemory, out } = this;
    const { spec } = this.params;
    const { move, lastMember, isIdle } = this.in.data;
    const pieces = piecesPerAtom(spec);
    const pieceBits = indexBits(pieces);
    const wantsElements = this.in.valid.and(move.takes);
    const wideLanes = Math.min(sdpLanes(spec), spec.atomBytes / 2);
    const fromSdp = narrowOrWide(this.fromSdp.onlyWhen(wantsElements.and(isFromMemory.not())), this.isWide, {
      narrow: (items) => items.map((elements) => elements.map((each) => each.truncate(8))).resize(spec.pdpThroughput),
      wide: (items) =>
        items
          .map((elements) => elements.slice(0, wideLanes).as(Vec(SInt(8), 2 * wideLanes)))
          .resize(spec.pdpThroughput),
    });

    const isSkipped = isIdle.and(isFromMemory, this.skipsNothing?.not() ?? true);
    const isSupplied = move.takes.implies(mux(isFromMemory, atoms.valid, fromSdp.valid));
    const part = counter({ last: concat(lastMember, uint(pieces - 1, pieceBits)), step: out.fire });
    const fromMemory = atoms.data.as(Vec(out.data.elements.type, pieces)).at(part.value.truncate(pieceBits));

    out.valid.set(this.in.valid.and(isSupplied, isSkipped.not()));
    out.data.set({ elements: mux(isFromMemory, fromMemory, fromSdp.data), part: part.value, move });
    this.in.ready.set(mux(isSkipped, isSupplied, part.wraps));
    atoms.ready.set(wantsElements.and(isFromMemory, this.in.ready));
    fromSdp.ready.set(out.ready);
  }
}

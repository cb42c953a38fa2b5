import { Bool, concat, counter, indexBits, input, Module, mux, sink, source, uint } from '../../../../dsl/index.js';
import { SInt, Vec } from '../../../../dsl/index.js';
import { Atom, sdpLanes, type WithSpec } from '../links.js';
import { Step } from './column-planner.js';
import { Beat, ELEMENT_BITS, piecesPerAtom } from './types.js';

/**
 * Repeats each step for every part of a position, with the elements that it takes. Latency 0. It takes nothing that no
 * step asks for, and drops an atom from memory that no window needs in one cycle.
 */
export class Intake extends Module<WithSpec> {
  isFromMemory = input(Bool);
  atoms = sink(Atom(this.params.spec));
  fromSdp = sink(Vec(SInt(ELEMENT_BITS), sdpLanes(this.params.spec)));
  in = sink(Step(this.params.spec));
  out = source(Beat(this.params.spec));

  build(): void {
    const { atoms, isFromMemory, out } = this;
    const { spec } = this.params;
    const { move, lastMember, isIdle } = this.in.data;
    const pieces = piecesPerAtom(spec);
    const pieceBits = indexBits(pieces);
    const wantsElements = this.in.valid.and(move.takes);
    const fromSdp = this.fromSdp.onlyWhen(wantsElements.and(isFromMemory.not())).resize(spec.pdpThroughput);

    const isSkipped = isIdle.and(isFromMemory);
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

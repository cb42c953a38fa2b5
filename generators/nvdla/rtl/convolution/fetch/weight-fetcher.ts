import {
  Bool,
  counter,
  indexBits,
  input,
  Module,
  mux,
  output,
  reg,
  sink,
  source,
  UInt,
  uint,
  when,
} from '../../../../../dsl/index.js';
import { Atom, AtomAddress, Run, RUN_LENGTH_BITS, type WithSpec } from '../../links.js';
import { BufferWrite } from '../links.js';

/** Copies the weights into their ring as they lie in memory, an atom every cycle. */
export class WeightFetcher extends Module<WithSpec> {
  start = input(Bool);
  base = input(AtomAddress(this.params.spec));
  /** A whole number of entries. */
  bytes = input(UInt(32));
  runs = source(Run(this.params.spec));
  atoms = sink(Atom(this.params.spec));
  out = source(BufferWrite(this.params.spec));
  /** The last atom passes. */
  done = output(Bool);

  build(): void {
    const { atomBytes, macChannels } = this.params.spec;
    const lastAtom = this.bytes.shr(indexBits(atomBytes)).subWrap(1);

    const isAsking = reg(Bool, { reset: false });
    const run = counter({ last: lastAtom.shr(RUN_LENGTH_BITS), step: this.runs.fire });
    when(this.start.or(run.wraps), () => isAsking.set(this.start));
    this.runs.valid.set(isAsking);
    this.runs.data.set({
      address: this.base.addWrap(run.value.shl(RUN_LENGTH_BITS)),
      lastWord: mux(run.isLast, lastAtom.truncate(RUN_LENGTH_BITS), 2 ** RUN_LENGTH_BITS - 1),
    });

    const received = counter({ last: lastAtom, step: this.atoms.fire });
    const lane = received.value.truncate(indexBits(macChannels / atomBytes));
    this.atoms
      .map((atom) => ({
        atom,
        index: lane,
        skips: uint(0, this.out.data.skips.width),
        entries: uint(1),
        isLast: lane.allSet(),
      }))
      .to(this.out);
    this.done.set(received.wraps);
  }
}

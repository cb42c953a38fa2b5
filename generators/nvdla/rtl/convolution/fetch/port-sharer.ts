import {
  arbitrate,
  Bool,
  concat,
  counter,
  indexBits,
  input,
  Module,
  mux,
  range,
  reg,
  sink,
  source,
  Stream,
  Struct,
  UInt,
  uint,
  when,
} from '../../../../../dsl/index.js';
import { Fifo, SHALLOWEST_RAM } from '../../../../parts/fifo.js';
import { busesOf } from '../../../parameters.js';
import { Atom, Run, RUN_LENGTH_BITS, type RunType, type WithSpec } from '../../links.js';
import { Rooms } from '../links.js';

const [WEIGHTS, MASKS] = [0, 1];
/** The atoms that weights, and then masks, may ask for in one turn. */
const TURN_ATOMS = [16, 8];

/**
 * Lets weights and masks share a read port. Atoms come back in order, so one that found its ring full would hold up the
 * other ring's for ever. Hence the two take turns, and ask only for what will find room, until all masks have been asked
 * for. Runs are whole entries, and a client's atom is in its ring as it passes. Runs take a cycle; atoms none.
 */
export class PortSharer extends Module<WithSpec> {
  rooms = input(Rooms(this.params.spec));
  clientRuns = range(2).map(() => sink(Run(this.params.spec)));
  clientAtoms = range(2).map(() => source(Atom(this.params.spec)));
  runs = source(Run(this.params.spec));
  atoms = sink(Atom(this.params.spec));

  build(): void {
    const turns = arbitrate([MASKS, WEIGHTS].map((client) => this.turnsOf(client)));
    const [asked, noted] = turns.fork(2);
    asked.map(({ item }) => item).to(this.runs);

    const latency = Math.max(...busesOf(this.params.spec).map((bus) => bus.latency));
    const awaited = new Fifo({
      type: Struct({ isMask: Bool, lastWord: UInt(RUN_LENGTH_BITS) }),
      depth: SHALLOWEST_RAM + Math.ceil(latency / TURN_ATOMS[MASKS]),
    });
    noted.map(({ index, item }) => ({ isMask: index.isZero(), lastWord: item.lastWord })).to(awaited.in);
    const { isMask, lastWord } = awaited.out.data;
    awaited.out.ready.set(counter({ last: lastWord, step: this.atoms.fire }).wraps);
    const routed = this.atoms.onlyWhen(awaited.out.valid).route(isMask.asUInt(), 2);
    routed.forEach((atoms, client) => atoms.to(this.clientAtoms[client]));
  }

  /** Cuts a client's runs into those that it may ask for. */
  private turnsOf(client: number): Stream<RunType> {
    const { macChannels, atomBytes } = this.params.spec;
    const laneBits = indexBits(macChannels / atomBytes);
    const [runs, room] = [this.clientRuns[client], this.rooms.at(client)];
    const isUnlimited = this.clientRuns[MASKS].valid.not().and(client === WEIGHTS);

    const asked = reg(UInt(RUN_LENGTH_BITS - laneBits), { reset: 0 });
    const promised = reg(room.type, { reset: 0 });
    const free = room.subWrap(promised);
    const lastOfRest = runs.data.lastWord.shr(laneBits).subWrap(asked);
    const lastAllowed = free.subWrap(1).min((TURN_ATOMS[client] - 1) >> laneBits);
    const endsRun = isUnlimited.or(lastOfRest.le(lastAllowed));
    const last = mux(endsRun, lastOfRest, lastAllowed);

    const turn = new Stream({ valid: runs.valid.and(isUnlimited.or(free.anySet())), data: runs.data });
    runs.ready.set(turn.fire.and(endsRun));
    when(turn.fire, () => asked.set(mux(endsRun, 0, asked.addWrap(last.add(1)))));
    const stores = counter({ last: 2 ** laneBits - 1, step: this.clientAtoms[client].fire }).wraps;
    promised.set(promised.addWrap(mux(turn.fire, last.add(1), 0)).subWrap(stores.asUInt()));
    return turn
      .map(({ address }) => ({
        address: address.addWrap(asked.shl(laneBits)),
        lastWord: concat(last, uint(2 ** laneBits - 1, laneBits)),
      }))
      .buffer();
  }
}

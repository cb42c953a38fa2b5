import { assert, BlackBox, Bool, clockInput, cover, Enum, input, Module, output, reg } from 'burin';
import { SInt, sink, source, Struct, UInt, Vec, when } from 'burin';

export class Accumulator extends Module {
  samples = sink(SInt(8));
  total = output(SInt(16));

  build() {
    const sum = reg(SInt(16), { reset: 0 });
    this.samples.ready.set(true);
    when(this.samples.fire, () => sum.set(sum.add(this.samples.data).saturate(16)));
    assert(this.samples.fire.implies(this.samples.data.ne(-128)), 'the sample can be negated');
    cover(sum.lt(0), 'a negative total');
    this.total.set(sum);
  }
}

export const Packet = Struct({ kind: Enum(['data', 'end']), lanes: Vec(SInt(5), 3), tag: UInt(70) });

export class Swap extends Module {
  in = input(Packet);
  out = output(Packet);

  build() {
    const { kind, lanes, tag } = this.in;
    this.out.set({ kind, tag, lanes: [lanes.at(2), lanes.at(1), lanes.at(0)] });
  }
}

export class Buffer extends Module<{ fault?: 'ignoresReady' | 'ignoresValid' }> {
  in = sink(Packet);
  out = source(Packet);

  build() {
    if (!this.params.fault) return this.in.buffer().to(this.out);
    const valid = reg(Bool, { reset: false });
    const data = reg(Packet);
    const moves = this.params.fault === 'ignoresReady' ? this.in.valid.or(true) : valid.implies(this.out.ready);
    when(moves, () => {
      valid.set(this.in.valid.or(valid.and(this.params.fault === 'ignoresValid')));
      data.set(this.in.data);
    });
    this.in.ready.set(moves);
    this.out.valid.set(valid);
    this.out.data.set(data);
  }
}

/** A counter, and a buffered stream, on each of two clocks. */
export class TwoClocks extends Module {
  clocks = [clockInput(), clockInput({ resetStyle: 'syncHigh' })];
  counts = [output(UInt(16)), output(UInt(16))];
  in = sink(UInt(8));
  out = source(UInt(8));

  build() {
    this.clocks.forEach((clock, i) =>
      clock.run(() => {
        const count = reg(UInt(16), { reset: 0 });
        count.set(count.add(1).truncate(16));
        this.counts[i].set(count);
      }),
    );
    this.clocks[1].run(() => this.in.buffer().to(this.out));
  }
}

export class Unreset extends Module {
  load = input(Bool);
  value = output(UInt(32));

  build() {
    const held = reg(UInt(32));
    when(this.load, () => held.set(7));
    this.value.set(held);
  }
}

class Rotate extends BlackBox<{ width: number }> {
  clock = clockInput({ clock: 'clk', resetStyle: 'none' });
  word = input(UInt(this.params.width));
  amount = input(UInt(4));
  rotated = output(UInt(this.params.width));

  override verilogFile() {
    return new URL('./rotate.v', import.meta.url);
  }

  override verilogParameters() {
    return { WIDTH: this.params.width };
  }
}

export class Rotator extends Module {
  word = input(UInt(12));
  amount = input(UInt(4));
  rotated = output(UInt(12));

  build() {
    const rotate = new Rotate({ width: 12 });
    rotate.word.set(this.word);
    rotate.amount.set(this.amount);
    this.rotated.set(rotate.rotated);
  }
}

const Request = Struct({ addr: UInt(40), len: UInt(4), id: UInt(2) });
const ReadBeat = Struct({ data: UInt(32), id: UInt(2), last: Bool });
const WriteBeat = Struct({ data: UInt(32), strb: UInt(4), last: Bool });
const Response = Struct({ id: UInt(2) });

/** Hands each AXI channel to the test as a stream. */
export class AxiMaster extends Module {
  axi = { ar: source(Request), r: sink(ReadBeat), aw: source(Request), w: source(WriteBeat), b: sink(Response) };
  reads = sink(Request);
  readData = source(ReadBeat);
  writes = sink(Request);
  writeData = sink(WriteBeat);
  responses = source(Response);

  build() {
    this.reads.buffer().to(this.axi.ar);
    this.axi.r.buffer().to(this.readData);
    this.writes.buffer().to(this.axi.aw);
    this.writeData.buffer().to(this.axi.w);
    this.axi.b.buffer().to(this.responses);
  }
}

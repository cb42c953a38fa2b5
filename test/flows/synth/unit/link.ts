// A unit with two partitions, and one of each kind of crossing.
import {
  acrossClocks,
  AsyncFifo,
  BlackBox,
  Bool,
  clockInput,
  defineUnit,
  delay,
  gatedDomain,
  input,
  Module,
  output,
  ResetSynchronizer,
  sink,
  source,
  synchronize,
  UInt,
  z,
} from 'burin';

const Byte = UInt(8);

class Tick extends BlackBox {
  clock = clockInput({ clock: 'clk' });
  count = output(UInt(2));

  override verilogFile() {
    return new URL('./tick.v', import.meta.url);
  }
}

class Crosser extends Module {
  near = clockInput({ clock: 'near_clk', reset: 'raw_reset_n' });
  far = clockInput({ clock: 'far_clk', resetStyle: 'none' });
  farReset = output(Bool);
  in = sink(Byte);
  out = source(Byte);
  setting = input(Byte);
  settingSeen = output(Byte);
  button = input(Bool);
  pressed = output(Bool);
  tickSeen = output(UInt(2));

  build() {
    const [near, far] = [this.near, this.far].map((domain) => {
      const release = new ResetSynchronizer();
      release.clock.set(domain.with({ reset: this.near.reset }));
      release.testMode.set(false);
      release.directReset.set(true);
      return domain.with({ reset: release.reset });
    });
    this.farReset.set(far.reset);
    const [shallow, deep, local] = [4, 16, 2].map((depth) =>
      new AsyncFifo({ type: Byte, depth }).named(`fifo_${depth}`),
    );
    for (const [fifo, from, to] of [
      [shallow, near, far],
      [deep, far, near],
      [local, near, near],
    ] as const) {
      fifo.writeClock.set(from);
      fifo.readClock.set(to);
    }
    this.in.to(shallow.in);
    shallow.out.to(deep.in);
    deep.out.to(local.in);
    local.out.to(this.out);

    const held = delay(this.setting).named('held');
    const tick = new Tick();
    far.run(() => {
      this.settingSeen.set(delay(acrossClocks(held)));
      this.pressed.set(synchronize(this.button));
      this.tickSeen.set(delay(acrossClocks(tick.count)));
    });
  }
}

class Squarer extends Module {
  clock = clockInput({ clock: 'clk', reset: 'rst_n' });
  enable = input(Bool);
  value = input(Byte);
  square = output(UInt(16));

  build() {
    const operand = delay(this.value, { reset: 0 }).named('operand');
    gatedDomain({ enable: this.enable }).run(() => this.square.set(delay(operand.mul(operand)).named('product')));
  }
}

class Link extends Module {
  near = clockInput({ clock: 'core_clk', reset: 'reset_n' });
  far = clockInput({ clock: 'bus_clk', resetStyle: 'none' });
  in = sink(Byte);
  out = source(Byte);
  setting = input(Byte);
  button = input(Bool);
  tickSeen = output(UInt(2));
  square = output(UInt(16));

  build() {
    const crosser = new Crosser();
    crosser.far.set(this.far);
    this.in.to(crosser.in);
    crosser.out.to(this.out);
    crosser.setting.set(this.setting);
    crosser.button.set(this.button);
    this.tickSeen.set(crosser.tickSeen);
    const math = new Squarer();
    math.clock.set(this.far.with({ reset: crosser.farReset }));
    math.enable.set(crosser.pressed);
    math.value.set(crosser.settingSeen);
    this.square.set(math.square);
  }
}

export default defineUnit({
  name: 'link',
  description: 'Crosses between two clocks in every way',
  schema: z.strictObject({}),
  hardware: () => new Link(),
  partitions: ['crosser', 'squarer'],
  createModel: () => undefined,
  workloads: () => ({}),
});

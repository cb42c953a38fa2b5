/**
 * Counts how often each value occurs in a frame. It shows a state machine, a memory and assertions.
 *
 *     burin sim --spec examples/histogram.ts --set bins=256 --random 10
 */

import {
  assert,
  Bool,
  counter,
  cover,
  defineUnit,
  delay,
  indexBits,
  memory,
  Module,
  mux,
  range,
  reg,
  sink,
  source,
  stateMachine,
  Struct,
  UInt,
  when,
  wire,
  z,
  type Testbench,
} from 'burin';

const schema = z.strictObject({
  bins: z.int().min(2).max(4096).default(20).describe('Values run from 0 to bins - 1'),
  countBits: z.int().min(1).max(32).default(8).describe('Of a count, which stops at its largest value'),
});
type Spec = z.infer<typeof schema>;

/** Takes a value every cycle. After the last of a frame it gives every bin's count, one in two cycles, and clears it. */
export class Histogram extends Module<Spec> {
  in = sink(Struct({ value: UInt(indexBits(this.params.bins)), isLast: Bool }));
  out = source(UInt(this.params.countBits));

  build(): void {
    const { bins, countBits } = this.params;
    const { value, isLast } = this.in.data;
    const counts = memory(UInt(countBits), bins);

    // One walk over the bins clears them, both after reset and as they are reported.
    const clears = wire(Bool);
    const bin = counter({ last: bins - 1, step: clears });
    const state = stateMachine({
      clearing: (goto) => when(bin.isLast, () => goto('counting')),
      counting: (goto) => when(this.in.valid.and(isLast), () => goto('finishing')),
      finishing: (goto) => goto('fetching'),
      fetching: (goto) => goto('reporting'),
      reporting: (goto) =>
        when(this.out.ready.and(bin.isLast), () => goto('counting')).elseWhen(this.out.ready, () => goto('fetching')),
    });
    this.in.ready.set(state.is('counting'));
    this.out.valid.set(state.is('reporting'));
    clears.set(state.is('clearing').or(this.out.fire));

    const stored = counts.read(mux(this.in.ready, value, bin.value), this.in.fire.or(state.is('fetching')));
    this.out.data.set(stored);

    // A count is read in one cycle and written in the next, so a repeated value must take the newer one.
    const increments = delay(this.in.fire, { reset: false });
    const previous = delay(value, { enable: this.in.fire });
    const isRepeat = delay(increments.and(previous.eq(value)), { enable: this.in.fire });
    const newest = reg(UInt(countBits));
    const incremented = mux(isRepeat, newest, stored).add(1).saturate(countBits);
    when(increments, () => newest.set(incremented));
    counts.write({
      enable: increments.or(clears),
      address: mux(increments, previous, bin.value),
      data: mux(increments, incremented, 0),
    });

    assert(this.in.valid.implies(value.le(bins - 1)), 'a value has no bin');
    assert(increments.and(clears).not(), 'counting and clearing both need the write port');
    cover(increments.and(isRepeat), 'a value comes twice in a row');
  }
}

type Model = (frame: readonly number[]) => number[];

function createModel({ bins, countBits }: Spec): Model {
  return (frame) =>
    Array.from({ length: bins }, (_, bin) =>
      Math.min(frame.filter((value) => value === bin).length, 2 ** countBits - 1),
    );
}

async function count(bench: Testbench<Histogram>, model: Model, frames: readonly number[][]): Promise<void> {
  const items = frames.flatMap((frame) => frame.map((value, i) => ({ value, isLast: i === frame.length - 1 })));
  await Promise.all([bench.send(bench.dut.in, items), bench.expectItems(bench.dut.out, frames.flatMap(model))]);
}

export default defineUnit({
  name: 'histogram',
  description: 'Counts how often each value occurs in a frame',
  schema,
  hardware: (spec) => new Histogram(spec),
  createModel,
  workloads: ({ bins }) => ({
    each_value_once: (bench, model) => count(bench, model, [range(bins)]),
    one_value_only: (bench, model) => count(bench, model, [range(300).map(() => bins - 1), [0]]),
    random_frames(bench, model) {
      const { random } = bench;
      const drawFrame = (): number[] => range(random.int(1, 200)).map(() => random.size(0, bins - 1));
      return count(bench, model, range(5).map(drawFrame));
    },
  }),
});

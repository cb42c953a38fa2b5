/**
 * Sums blocks of samples on a converter's clock, and hands the sums to the system's clock. It shows two clock domains,
 * with a stream and a flag that cross between them.
 *
 *     burin sim --spec examples/decimator.ts --clock-ratio 2.7
 */

import {
  AsyncFifo,
  Bool,
  clockInput,
  counter,
  defineUnit,
  Flow,
  indexBits,
  input,
  Module,
  mux,
  output,
  reg,
  SInt,
  source,
  synchronize,
  Vec,
  when,
  z,
  type Testbench,
} from 'burin';

const schema = z.strictObject({
  bits: z.int().min(2).max(32).default(12).describe('Of a sample'),
  factor: z.int().min(2).max(256).default(4).describe('Samples in each sum'),
  depth: z.int().min(2).max(15).default(8).describe('Sums that can wait for the system'),
});
type Spec = z.infer<typeof schema>;

export class Decimator extends Module<Spec> {
  system = clockInput();
  converter = clockInput();

  /** On the converter's clock. They cannot be held off. */
  samples = input(Flow(SInt(this.params.bits)));
  sums = source(SInt(this.params.bits + indexBits(this.params.factor)));
  /** A sum was lost because the system fell behind. It stays high until reset. */
  overrun = output(Bool);

  build(): void {
    const { factor, depth } = this.params;
    const { type } = this.sums.data;
    const fifo = new AsyncFifo({ type, depth });
    fifo.writeClock.set(this.converter);
    fifo.readClock.set(this.system);

    const hasLost = this.converter.run(() => {
      const position = counter({ last: factor - 1, step: this.samples.valid });
      const partial = reg(type, { reset: 0 });
      const total = partial.addWrap(this.samples.data);
      when(this.samples.valid, () => partial.set(mux(position.isLast, 0, total)));
      fifo.in.valid.set(position.wraps);
      fifo.in.data.set(total);

      const hasLost = reg(Bool, { reset: false });
      when(fifo.in.valid.and(fifo.in.ready.not()), () => hasLost.set(true));
      return hasLost;
    });

    fifo.out.to(this.sums);
    const hasLostSeen = synchronize(hasLost);
    this.overrun.set(hasLostSeen);
  }
}

type Model = (samples: readonly bigint[]) => bigint[];

function createModel({ factor }: Spec): Model {
  return (samples) =>
    Array.from({ length: Math.floor(samples.length / factor) }, (_, block) =>
      samples.slice(block * factor, (block + 1) * factor).reduce((total, sample) => total + sample),
    );
}

async function convert(bench: Testbench<Decimator>, samples: readonly bigint[]): Promise<void> {
  const { dut } = bench;
  for (const data of samples) {
    bench.set(dut.samples, { valid: true, data });
    await bench.tick(1, dut.converter);
    bench.set(dut.samples.valid, false);
    await bench.tick(bench.random.pick([0, 0, 1]), dut.converter);
  }
}

export default defineUnit({
  name: 'decimator',
  description: 'Sums blocks of samples, and takes them to another clock',
  schema,
  hardware: (spec) => new Decimator(spec),
  createModel,
  workloads: ({ bits, factor, depth }) => ({
    async bursts_that_fit(bench, model) {
      const { dut } = bench;
      for (let burst = 0; burst < 10; burst++) {
        const samples = bench.draw(Vec(SInt(bits), factor * bench.random.int(1, depth)));
        await Promise.all([convert(bench, samples), bench.expectItems(dut.sums, model(samples))]);
        // The converter's side learns a few cycles late that there is room again.
        await bench.tick(4, dut.converter);
      }
      bench.expect(dut.overrun, false);
    },

    async overrun(bench, model) {
      const { dut } = bench;
      const samples = bench.draw(Vec(SInt(bits), factor * (depth + 1)));
      await convert(bench, samples);
      await bench.until(dut.overrun);
      await bench.expectItems(dut.sums, model(samples).slice(0, depth));
      await bench.expectIdle(dut.sums);
    },
  }),
});

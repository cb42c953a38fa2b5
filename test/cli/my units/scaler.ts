import { defineUnit, input, Module, output, pack, range, reg, UInt, z } from 'burin';
import { offset } from './offset.js';

const schema = z.object({ width: z.int().min(2).max(16).default(8), gain: z.int().min(1).max(3).default(3) });
type Spec = z.infer<typeof schema>;

class Scaler extends Module<Spec> {
  sample = input(UInt(this.params.width));
  scaled = output(UInt(this.params.width + 3));

  build(): void {
    const product = reg(UInt(this.params.width + 3), { reset: 0 });
    product.set(this.sample.mul(this.params.gain).add(offset));
    this.scaled.set(product);
  }
}

function scale({ width, gain }: Spec, input: number): number {
  return range(gain).reduce((output) => output + Number(pack(UInt(width), input)), offset);
}

export default defineUnit({
  name: 'scaler',
  description: 'Multiplies by a constant',
  schema,
  hardware: (spec) => new Scaler(spec),
  createModel: (spec) => (sample: number) => scale(spec, sample),
  workloads: ({ width }) => ({
    async samples(bench, model): Promise<void> {
      for (const sample of range(20).map(() => bench.draw(UInt(width)))) {
        bench.set(bench.dut.sample, sample);
        await bench.tick();
        bench.expect(bench.dut.scaled, model(Number(sample)));
      }
    },
  }),
});

/**
 * A FIR filter that software sets up. It shows a pipeline, a register map and a cover point.
 *
 *     burin sim --spec examples/fir-filter.ts --set taps=16 --stall 30
 */

import {
  cover,
  defineUnit,
  Module,
  pipeline,
  range,
  readOnly,
  readWrite,
  reg,
  register,
  registerBlock,
  registerFile,
  registerPort,
  sink,
  SInt,
  source,
  sum,
  UInt,
  Vec,
  when,
  writeOnly,
  z,
  type Testbench,
} from 'burin';

const schema = z.strictObject({
  taps: z.int().min(2).max(64).default(5).describe('Coefficients'),
  bits: z.int().min(4).max(24).default(12).describe('Of a sample, in and out'),
});
type Spec = z.infer<typeof schema>;

const Coefficient = SInt(8);

const REGISTERS = registerBlock({
  SCALE: register(0x0, { SHIFT: readWrite(0, UInt(4)) }),
  /** Writing sets one tap's coefficient. */
  COEFFICIENT: register(0x4, { VALUE: writeOnly(0, Coefficient), TAP: writeOnly(8, UInt(6)) }),
  STATUS: register(0x8, { CLIPPED: readOnly(0, UInt(16)) }),
});

/** Latency 3, and a sample every cycle. Change the settings only while it is empty. */
export class FirFilter extends Module<Spec> {
  host = registerPort(2);
  in = sink(SInt(this.params.bits));
  out = source(SInt(this.params.bits));

  build(): void {
    const { taps, bits } = this.params;
    const clipped = reg(UInt(16), { reset: 0 });
    const settings = registerFile(REGISTERS, this.host, { reads: { CLIPPED: clipped } });

    const coefficients = range(taps).map(() => reg(Coefficient, { reset: 0 }));
    coefficients.forEach((coefficient, tap) => {
      const { TAP, VALUE } = settings.written;
      when(settings.isWritten('COEFFICIENT').and(TAP.eq(tap)), () => coefficient.set(VALUE));
    });

    const history = range(taps - 1).map(() => reg(SInt(bits), { reset: 0 }));
    const window = [this.in.data, ...history];
    when(this.in.fire, () => history.forEach((sample, i) => sample.set(window[i])));

    pipeline(this.in, (_, pipe) => {
      const products = window.map((sample, tap) => sample.mul(coefficients[tap]));
      pipe.stage();
      const total = sum(products);
      pipe.stage();
      const scaled = total.shr(settings.fields.SHIFT);
      when(pipe.fire.and(scaled.fitsIn(bits).not()), () => {
        clipped.set(clipped.addWrap(1));
        cover(true, 'a result is clipped');
      });
      const result = scaled.saturate(bits);
      pipe.stage();
      return result;
    }).to(this.out);
  }
}

interface Job {
  readonly coefficients: readonly bigint[];
  readonly shift: number;
  readonly samples: readonly bigint[];
}

type Model = (job: Job) => { results: bigint[]; clipped: number };

function createModel({ bits }: Spec): Model {
  const limit = 1n << BigInt(bits - 1);
  return ({ coefficients, shift, samples }) => {
    const exact = samples.map(
      (_, n) => coefficients.reduce((total, weight, k) => total + weight * (samples[n - k] ?? 0n), 0n) >> BigInt(shift),
    );
    const results = exact.map((value) => (value < -limit ? -limit : value >= limit ? limit - 1n : value));
    return { results, clipped: results.filter((value, n) => value !== exact[n]).length };
  };
}

/** One access to a register: a write if there is `data`, and otherwise a read. */
async function access(bench: Testbench<FirFilter>, name: keyof typeof REGISTERS, data?: number): Promise<void> {
  const { request } = bench.dut.host;
  const index = REGISTERS[name].offset / 4;
  bench.set(request, { valid: true, data: { write: data !== undefined, index, data: data ?? 0 } });
  await bench.tick();
  bench.set(request.valid, false);
}

async function filter(bench: Testbench<FirFilter>, model: Model, job: Job): Promise<void> {
  await access(bench, 'SCALE', job.shift);
  for (const [tap, value] of job.coefficients.entries())
    await access(bench, 'COEFFICIENT', (tap << 8) | (Number(value) & 0xff));

  const { results, clipped } = model(job);
  await Promise.all([bench.send(bench.dut.in, job.samples), bench.expectItems(bench.dut.out, results)]);
  await access(bench, 'STATUS');
  bench.expect(bench.dut.host.readData, clipped);
}

export default defineUnit({
  name: 'fir_filter',
  description: 'A FIR filter with programmable coefficients',
  schema,
  hardware: (spec) => new FirFilter(spec),
  createModel,
  workloads: ({ taps, bits }) => ({
    impulse: (bench, model) =>
      filter(bench, model, {
        coefficients: range(taps).map((tap) => BigInt(tap - 3)),
        shift: 0,
        samples: range(taps + 2).map((n) => (n === 0 ? 1n : 0n)),
      }),
    noise: (bench, model) =>
      filter(bench, model, {
        coefficients: bench.draw(Vec(Coefficient, taps)),
        shift: bench.random.int(6, 9),
        samples: bench.draw(Vec(SInt(bits), 300)),
      }),
  }),
});

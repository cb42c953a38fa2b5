import { testModule } from '../../../sim/index.js';

/** Runs each of a unit's own workloads on one spec. */
export async function runWorkloads(unit, parameters, options = {}) {
  const spec = unit.schema.parse(parameters);
  for (const [name, workload] of Object.entries<(bench, model) => Promise<void>>(unit.workloads(spec))) {
    const top = unit.hardware(spec, { target: 'generic' });
    await testModule(top, (bench) => workload(bench, unit.createModel(spec)), options).catch((error) => {
      error.message = `${name}: ${error.message}`;
      throw error;
    });
  }
}

/** Words narrower than, as wide as and wider than the bus, with every length of burst. */
export const AXI_SHAPES = [
  { engines: 3, wordBits: 64, dataBits: 64, maxBurst: 1, latency: 20 },
  { engines: 2, wordBits: 32, dataBits: 32, maxBurst: 16, latency: 1, addressBits: 40 },
  { engines: 2, wordBits: 256, dataBits: 32, maxBurst: 2, latency: 9 },
  { engines: 1, wordBits: 128, dataBits: 64, maxBurst: 1, latency: 3, lengthBits: 1 },
  { engines: 3, wordBits: 64, dataBits: 128, maxBurst: 4, latency: 12, addressBits: 64 },
  { engines: 2, wordBits: 8, dataBits: 64, maxBurst: 8, latency: 5, lengthBits: 2 },
  { engines: 2, wordBits: 64, dataBits: 512, maxBurst: 1, latency: 30 },
];

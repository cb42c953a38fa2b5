import { describe, expect, it } from 'vitest';
import { range } from '../../../dsl/index.js';
import { sdpRdmaRegisters, sdpRegisters } from '../../../generators/nvdla/registers/index.js';
import { Sdp } from '../../../generators/nvdla/rtl/sdp/sdp.js';
import { stagesOf } from '../../../generators/nvdla/rtl/sdp/stage.js';
import { nvdlaSchema, type NvdlaSpec } from '../../../generators/nvdla/spec.js';
import { testModule, type Random } from '../../../sim/index.js';
import { access, runLayers, type Layer, type Operands } from './sdp-rig.js';

const SPECS = {
  nv_small: {},
  'groups of four surfaces, and a wide last stage': {
    macChannels: 32,
    macKernels: 32,
    ew: true,
    bsThroughput: 2,
    ewThroughput: 8,
  },
  'wide atoms, without BS or PDP': {
    macChannels: 32,
    macKernels: 32,
    atomBytes: 16,
    bs: false,
    bnThroughput: 8,
    ew: true,
    ewThroughput: 2,
    pdp: false,
  },
  'every type and order, with a stage as wide as an atom': {
    ...{ int16: true, fp16: true, batches: true, winograd: true },
    ...{ macChannels: 16, macKernels: 16, bsThroughput: 8, bn: false, ew: true },
  },
  'int16 and Winograd, in groups of one surface': { int16: true, winograd: true, macChannels: 16, bnThroughput: 2 },
};

const CONVERSIONS = [
  ['int8', 'int8'],
  ['int8', 'int16'],
  ['int16', 'int8'],
  ['int16', 'int16'],
  ['int16', 'fp16'],
  ['fp16', 'int16'],
  ['fp16', 'fp16'],
] as const;

function randomLayer(spec: NvdlaSpec, random: Random): Layer {
  const isFromConvolution = random.chance();
  const isWinograd = spec.winograd && isFromConvolution && random.chance(0.3);
  const batches = spec.batches && isFromConvolution && !isWinograd ? random.size(1, 3) : 1;
  const [width, height] = isWinograd ? [4, 4] : [random.size(1, 4), random.size(1, 3)];
  const types = random.pick(
    CONVERSIONS.filter((pair) => pair.every((type) => type === 'int8' || spec[type])).filter(
      ([from, to]) => !isFromConvolution || (from === 'int8') === (to === 'int8'),
    ),
  );
  const isWide = !types.some((type) => type === 'int8');
  const mayFeedPdp = spec.pdp && !isWinograd && batches === 1 && (isWide || types[0] === types[1]);
  const operands = (): Operands => ({
    use: random.pick(['alu', 'multiplier', 'both', 'neither'] as const),
    bytes: isWide ? 2 : random.int(1, 2),
    isPerKernel: width * height === 1 || random.chance(),
  });
  const stages = Object.fromEntries(
    stagesOf(spec).flatMap(({ name }) => (random.chance() ? [[name, operands()]] : [])),
  );
  const [surfaces, feedsPdp] = [random.int(1, 6), mayFeedPdp && random.chance(0.3)];
  return { width, height, surfaces, types, batches, isWinograd, stages, isFromConvolution, feedsPdp };
}

/** For each layer, the cycles from one atom of results to the next, on average. */
async function cyclesPerAtom(parameters: Partial<NvdlaSpec>, layers: Omit<Layer, 'width' | 'height' | 'surfaces'>[]) {
  const size = { width: 3, height: 2, surfaces: 5 };
  const atoms = size.width * size.height * size.surfaces;
  let written: number[] = [];
  await testModule(new Sdp({ spec: nvdlaSchema.parse(parameters) }), async (bench) => {
    written = await runLayers(
      bench,
      layers.map((layer) => ({ ...size, ...layer })),
    );
  });
  return layers.map((_, i) => (written[(i + 1) * atoms - 1] - written[i * atoms]) / (atoms - 1));
}

describe("NVDLA's SDP", () => {
  it.each(Object.entries(SPECS))('keeps queued layers apart under stalls: %s', async (_, parameters) => {
    const spec = nvdlaSchema.parse(parameters);
    await testModule(
      new Sdp({ spec }),
      async (bench) =>
        void (await runLayers(
          bench,
          range(30).map(() => randomLayer(spec, bench.random)),
        )),
      { stall: 30, seed: 1 },
    );
  });

  const perKernel: Operands = { use: 'both', bytes: 2, isPerKernel: true };
  const perElement: Operands = { use: 'alu', bytes: 1, isPerKernel: false };

  it('counts the cycles in which memory holds each stream off', async () => {
    const sdp = new Sdp({ spec: nvdlaSchema.parse({}) });
    await testModule(
      sdp,
      async (bench, { writer, readers, registers, rdmaRegisters }) => {
        const streams = [writer.atoms, readers.SDP.runs, readers.SDP_N!.runs];
        const stalls = streams.map(() => 0);
        bench.fork(async () => {
          for (; ; await bench.tick())
            streams.forEach(({ valid, ready }, i) => (stalls[i] += +(bench.get(valid) && !bench.get(ready))));
        });
        await runLayers(bench, [{ width: 1, height: 20, surfaces: 3, stages: { BN: perElement } }]);

        expect(Math.min(...stalls)).toBeGreaterThan(0);
        expect([
          await access(bench, registers, sdpRegisters.D_PERF_WDMA_WRITE_STALL.offset),
          await access(bench, rdmaRegisters, sdpRdmaRegisters.D_PERF_MRDMA_READ_STALL.offset),
          await access(bench, rdmaRegisters, sdpRdmaRegisters.D_PERF_NRDMA_READ_STALL.offset),
          await access(bench, rdmaRegisters, sdpRdmaRegisters.D_PERF_BRDMA_READ_STALL.offset),
        ]).toEqual([...stalls, 0]);
      },
      { stall: 30, seed: 1 },
    );
  });

  it.each([1, 2, 8])('takes %i elements in every cycle, across lines and surfaces', async (lanes) => {
    const layers = [{ stages: {} }, { stages: { BS: perKernel, BN: perElement } }];
    expect(await cyclesPerAtom({ bsThroughput: lanes, bnThroughput: lanes }, layers)).toEqual([8 / lanes, 8 / lanes]);
  });

  it('runs at the rate of the slowest stage that the layer uses', async () => {
    const parameters = { macChannels: 16, macKernels: 16, bsThroughput: 2, bnThroughput: 8, ew: true, ewThroughput: 2 };
    const layers = [
      { stages: { BN: perElement } },
      { stages: { BS: { ...perKernel, isPerKernel: false }, EW: perKernel }, isFromConvolution: true },
      { stages: { BN: { ...perElement, bytes: 2 } } },
    ];
    // The last one is held to the rate at which its operands arrive, less the few that were fetched ahead.
    expect(await cyclesPerAtom(parameters, layers)).toEqual([1, 4, expect.closeTo(2, 0.5)]);
  });
});

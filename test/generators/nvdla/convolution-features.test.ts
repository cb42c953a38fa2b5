import { describe, expect, test } from 'vitest';
import { Program, randomWorkload } from '../../../generators/nvdla/driver/index.js';
import { asElements, bytesIn, type PrecisionName } from '../../../generators/nvdla/precisions.js';
import { PIXEL_FORMATS, pixelBytes, pixelFormatsOf } from '../../../generators/nvdla/registers/index.js';
import { Random } from '../../../sim/random.js';
import { namedSpec } from './specs.js';
import { kernels, play, tensor, traceOf } from './system.js';

// Winograd writes half atoms here, and the wide bus gives the buffer two write ports.
const spec = namedSpec('nv_small', {
  ...{ int16: true, fp16: true, winograd: true, batches: true, weightCompression: true, registerMap: 'v1' },
  ...{ macChannels: 16, macKernels: 16, atomBytes: 16, bufferBanks: 16, bufferDepth: 128, primaryDataBits: 256 },
  ...{ pdp: false, cdp: false, bn: false, bsThroughput: 8 },
});
const random = new Random(1);
const converter = { offset: 0, scale: 1, shift: 11 };

/** Small numbers; in fp16, between 1/16 and 1/8. */
function elements(precision: PrecisionName, length: number) {
  const values = Array.from({ length }, () =>
    precision === 'fp16' ? 0x2c00 + random.int(0, 1023) : random.int(-3, 3),
  );
  return asElements(precision, (precision === 'int8' ? Int8Array : Int16Array).from(values));
}

const kernelsOf = (precision: PrecisionName, channels: number) =>
  ({ width: 1, height: 1, channels, count: 4, data: elements(precision, 4 * channels) }) as const;

test.each(['conv', 'reuse', 'winograd', 'batch'] as const)('random %s layers match under stalls', async (kind) => {
  for (let seed = 1; seed <= 4; seed++) {
    expect((await play(spec, randomWorkload(spec, new Random(seed), kind), { stall: 25, seed })).pass).toBe(true);
  }
});

describe.each(['int8', 'int16', 'fp16'] as const)('a layer in %s', (precision) => {
  test('takes every pixel format, from the last pixel of an atom on', async () => {
    const trace = traceOf(spec, (program) => {
      for (const format of pixelFormatsOf(spec)) {
        const layout = PIXEL_FORMATS[format];
        if (layout.precision === 'fp16' && precision !== 'fp16') continue;
        const size = { width: 11, height: 2, channels: layout.planes.flat().length };
        const length = size.width * size.height * size.channels;
        const bytes = random.bytes(length * bytesIn(layout.precision));
        const words = (): Uint16Array =>
          new Uint16Array(bytes.buffer).map((word) => (word & 0xc000) | ('packedBits' in layout ? 0 : word));
        const data =
          layout.precision === 'int8'
            ? bytes
            : layout.precision === 'int16'
              ? words()
              : (elements('fp16', length) as Uint16Array);
        const image = program.loadImage(
          { ...size, data },
          { format, xOffset: spec.atomBytes / pixelBytes(layout, 0) - 1 },
        );
        const means = [90, 100, 110, 120].slice(0, size.channels);
        program.convolve(image, {
          kernels: kernelsOf(precision, size.channels),
          inputConverter: {
            offset: 0,
            means,
            scale: 1,
            shift: layout.precision === 'int8' ? 3 : precision === 'int8' ? 12 : 4,
          },
        });
      }
    });
    expect((await play(spec, trace, { stall: 25 })).pass).toBe(true);
  });
});

test('NaNs and infinities are counted in features and weights, and NaNs cleared on request', async () => {
  const [data, weights] = [elements('fp16', 3 * 2 * 8), kernelsOf('fp16', 8)];
  data.set([0x7e01, 0xfc00, 0xfc01, 0x7c00, 0x7fff], 6);
  weights.data.set([0x7c00, 0x7c00, 0x7c00, 0x7c00, 0x7d00], 20);
  const program = new Program(spec, { readBack: true });
  program.convolve(program.load({ width: 3, height: 2, channels: 8, data }), {
    kernels: weights,
    inputNanToZero: true,
  });
  const { reads } = await play(spec, program.compile('specials').trace);
  expect(Object.fromEntries(reads.map(({ register, value }) => [register, value]))).toMatchObject({
    'CDMA.D_NAN_INPUT_DATA_NUM': 3,
    'CDMA.D_INF_INPUT_DATA_NUM': 2,
    'CDMA.D_NAN_INPUT_WEIGHT_NUM': 1,
    'CDMA.D_INF_INPUT_WEIGHT_NUM': 4,
  });
});

test('the first of the NaNs in four extended rows wins', async () => {
  const data = elements('fp16', 4 * 4) as Uint16Array;
  [data[4], data[8]] = [0x7e01, 0x7e02];
  const trace = traceOf(spec, (program) =>
    program.convolve(program.loadImage({ width: 4, height: 4, channels: 1, data }, { format: 'R16_F' }), {
      kernels: { width: 1, height: 4, channels: 1, count: 1, data: elements('fp16', 4) },
      lineExtension: 4,
    }),
  );
  expect((await play(spec, trace)).pass).toBe(true);
});

test.each([1, 2, 16])(
  'weights of which one in %i is kept stream through rings that they and their masks overflow',
  async (every) => {
    const dense = kernels(1, 1, 96, 256);
    const sparse = { ...dense, data: dense.data.map((weight, i) => (i % every === 0 ? weight : 0)) };
    const layer = { kernels: sparse, compress: true, banks: { data: 1, weights: 1 }, converter };
    const trace = traceOf(spec, (program) => program.convolve(program.load(tensor(2, 2, 96)), layer));
    expect((await play(spec, trace)).pass).toBe(true);
  },
);

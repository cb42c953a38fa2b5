import { describe, expect, test } from 'vitest';
import { readNvidiaSpec, resolveNvidiaName } from '../../../generators/nvdla/nvidia-spec.js';
import {
  bankEntries,
  busesOf,
  entryBytes,
  hasSdpLut,
  nvdlaSchema,
  readClientsOf,
} from '../../../generators/nvdla/spec.js';
import { namedSpec } from './specs.js';

const complaints = (parameters) =>
  nvdlaSchema.safeParse(parameters).error?.issues.map(({ path, message }) => `${path} ${message}`);

describe('the schema', () => {
  test('defaults to nv_small', () => {
    expect(nvdlaSchema.parse({})).toEqual(namedSpec('nv_small'));
  });

  test.each([
    [{ macChannels: 24 }, 'macChannels must be a power of two from 8 to 128'],
    [{ macChannels: 256 }, 'macChannels must be a power of two from 8 to 128'],
    [{ macKernels: 16 }, 'macKernels must be at most macChannels, which is 8'],
    [{ macChannels: 32, atomBytes: 16 }, 'atomBytes must be at most macKernels, which is 8'],
    [{ bufferBanks: 2 }, 'bufferBanks must be a power of two from 4 to 32'],
    [{ bufferDepth: 8192 }, 'bufferDepth must be a power of two from 64 to 4096'],
    [{ bufferWidth: 16 }, 'bufferWidth must equal macChannels, which is 8, or be left out'],
    [{ pdpThroughput: 16 }, 'pdpThroughput must be at most atomBytes, which is 8'],
    [{ primaryDataBits: 16 }, 'primaryDataBits must be a power of two from 32 to 512'],
    [{ secondaryMaxBurst: 3 }, 'secondaryMaxBurst must be a power of two from 1 to 16'],
    [{ primaryLatency: 1441 }, 'primaryLatency must be a whole number of cycles from 1 to 1440'],
    [{ addressBits: 48 }, 'addressBits must be 32, 40 or 64'],
    [{ winograd: true }, 'winograd needs macChannels of 16 or more, which is 8'],
    [{ registerMap: 'v3' }, 'registerMap must be v1 or v2'],
  ])('refuses %j', (parameters, complaint) => {
    expect(complaints(parameters)).toEqual([complaint]);
  });

  test('ignores the throughput of a stage that is off', () => {
    expect(complaints({ pdp: false, pdpThroughput: 16 })).toBeUndefined();
  });

  test('gives the v1 map half as many buffer entries, of twice the width', () => {
    const geometry = (name) => [entryBytes(namedSpec(name)), bankEntries(namedSpec(name))];
    expect([...geometry('nv_large'), ...geometry('nv_full')]).toEqual([64, 512, 128, 256]);
  });

  test('derives the buses, the DMA clients and the table', () => {
    expect(busesOf(namedSpec('nv_medium_512'))).toEqual([
      { memory: 'primary', dataBits: 128, addressBits: 64, maxBurst: 4, latency: 256 },
    ]);
    expect(['nv_small', 'nv_large'].map((name) => readClientsOf(namedSpec(name)).length)).toEqual([7, 8]);
    expect([true, false].map((ew) => hasSdpLut(namedSpec('nv_large', { ew })))).toEqual([true, false]);
  });
});

describe("NVIDIA's names", () => {
  test.each([
    ['MAC_ATOMIC_C_SIZE', 16, { macChannels: 16 }],
    ['nvdla_primary_memif_width', 128, { primaryDataBits: 128 }],
    ['SDP_EW_ENABLE', true, { ew: true }],
    ['SECONDARY_MEMIF', 'enable', { secondaryMemory: true }],
    ['PDP', 0, { pdp: false }],
    ['FEATURE_DATA_TYPE', 'FP16', { fp16: true }],
    ['INT16', 1, { int16: true }],
    ['BATCH_ENABLE', true, { batches: true }],
    ['REGISTER_MAP', 'V1', { registerMap: 'v1' }],
    ['NUM_DMA_READ_CLIENTS', 8, {}],
    ['macChannels', 16, undefined],
  ])('%s=%s', (key, value, meaning) => {
    expect(resolveNvidiaName(key, value)).toEqual(meaning);
  });

  test('a slip gets the nearest name', () => {
    expect(() => resolveNvidiaName('MAC_ATOMIC_SIZE_C', 8)).toThrow(
      /no parameter MAC_ATOMIC_SIZE_C. Did you mean MAC_ATOMIC_._SIZE/,
    );
  });
});

describe('a .spec file', () => {
  const off = [
    'SDP_BN',
    'SDP_EW',
    'SDP_LUT',
    'CDP',
    'SECONDARY_MEMIF',
    'WINOGRAD',
    'BATCH',
    'WEIGHT_COMPRESSION',
    'BDMA',
    'RUBIK',
  ];
  const text = [
    ...['MAC_ATOMIC_C_SIZE_16', 'MAC_ATOMIC_K_SIZE_16', 'MEMORY_ATOMIC_SIZE_8', 'CBUF_BANK_WIDTH_16'],
    ...['CBUF_BANK_NUMBER_8', 'CBUF_BANK_DEPTH_256', 'FEATURE_DATA_TYPE_INT8', 'MEM_ADDRESS_WIDTH_40'],
    ...['SDP_BS_ENABLE', 'SDP_BS_THROUGHPUT_4', 'SDP_EW_THROUGHPUT_x', 'PDP_ENABLE', 'PDP_THROUGHPUT_2'],
    ...['PRIMARY_MEMIF_WIDTH_32', 'PRIMARY_MEMIF_MAX_BURST_LENGTH_8', 'PRIMARY_MEMIF_LATENCY_100'],
    ...off.map((name) => `${name}_DISABLE`),
  ]
    .map((name) => `#define ${name}\n`)
    .join('');
  const read = (source: string) => readNvidiaSpec(source, 'my.spec');

  test('gives its parameters, and leaves the bank width to follow', () => {
    const expected = { macChannels: 16, macKernels: 16, bufferBanks: 8, bufferDepth: 256, addressBits: 40, bn: false };
    expect(nvdlaSchema.parse(read(text))).toMatchObject({ ...expected, bsThroughput: 4, primaryMaxBurst: 8 });
    expect(read(text)).not.toHaveProperty('bufferWidth');
  });

  test.each([
    ['lower case', text.toLowerCase()],
    ['comments and the closing include', `/* a\nb */ //#define PDP_DISABLE\n${text}\n#include "projects.spec"`],
    ['a value of its own, in hexadecimal', text.replace('DEPTH_256', 'DEPTH\t0x100  ')],
  ])('may have %s', (_, variant) => {
    expect(read(variant)).toEqual(read(text));
  });

  test.each([
    [
      text.replace('K_SIZE', 'K_SIZ'),
      'my.spec:2: there is no parameter MAC_ATOMIC_K_SIZ. Did you mean MAC_ATOMIC_K_SIZE?',
    ],
    [text.replace('SIZE_8', 'SIZE'), 'my.spec:3: MEMORY_ATOMIC_SIZE needs a value, as in MEMORY_ATOMIC_SIZE_8'],
    [text.replace('WIDTH_16', 'WIDTH_8'), 'my.spec:4: CBUF_BANK_WIDTH is 8: must equal MAC_ATOMIC_C_SIZE, which is 16'],
    [`#define PDP_DISABLE\n${text}`, 'my.spec:13: PDP is ENABLE here, but DISABLE on line 1'],
    [`#ifdef X\n${text}`, 'my.spec:1: expected a line such as "#define MAC_ATOMIC_C_SIZE_8", found "#ifdef X"'],
    [text.replace(/.*PDP_THROUGHPUT.*/, ''), 'my.spec: no #define gives PDP_THROUGHPUT'],
    [text.replace('PDP_THROUGHPUT_2', 'PDP_THROUGHPUT_x'), 'my.spec: no #define gives PDP_THROUGHPUT'],
  ])('is refused by place and cause: %#', (source, message) => {
    expect(() => read(source)).toThrow(message);
  });

  test("of the older form has nv_full's types and map", () => {
    const older = text.replace(/.*(DATA_TYPE|ADDRESS_WIDTH).*/g, '');
    expect(read(older)).toMatchObject({ int16: true, fp16: true, registerMap: 'v1', addressBits: 64 });
  });
});

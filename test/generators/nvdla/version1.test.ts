import { expect, test } from 'vitest';
import { encodeRegister } from '../../../dsl/layout/index.js';
import { createModel } from '../../../generators/nvdla/model/index.js';
import { blockOf, registerMap } from '../../../generators/nvdla/registers/index.js';
import { emptyMemories } from '../../../sim/trace/index.js';
import { namedSpec } from './specs.js';
import { benchFor } from './system.js';

const spec = namedSpec('nv_small', { registerMap: 'v1', pdp: false, cdp: false, bs: false, bn: false });
const { CDMA, SDP, GLB } = registerMap(spec);

test('RTL and model have the bases, reset values and dropped bits of the v1 map', async () => {
  const bench = await benchFor(spec);
  const rtl = { read: (at) => bench.readRegister(at), write: (at, value) => bench.writeRegister(at, value) };
  for (const device of [rtl, createModel(spec, emptyMemories())]) {
    const kept = ['D_LINE_STRIDE', 'D_WEIGHT_BYTES', 'D_ENTRY_PER_SLICE', 'D_BANK'].map((name) => {
      device.write(CDMA.base + CDMA.registers[name].offset, 0xffff_ffff);
      return device.read(CDMA.base + CDMA.registers[name].offset);
    });
    expect(kept).toEqual([0xffff_fff8, 0xffff_fff0, 0x1fff, 0x1f_001f]);
    expect([GLB.base, device.read(0), device.read(0x1000)]).toEqual([0, 0x30_3031, 0]);
    expect(device.read(SDP.base + SDP.registers.D_DP_BS_CFG.offset)).toBe(0);
  }
});

test('a value with dropped bits is not encoded', () => {
  expect(() => encodeRegister(blockOf(spec, 'CDMA').D_LINE_STRIDE, { LINE_STRIDE: 12 })).toThrow(
    'LINE_STRIDE keeps only bits 31:3, so cannot hold 12',
  );
});

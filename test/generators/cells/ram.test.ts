import { describe, expect, test } from 'vitest';
import { elaborate, Ram, range, testModule, TiledMemory, type Testbench } from 'burin';
import { parseRamName } from '../../../generators/cells/ram-names.js';
import { planTiles } from '../../../generators/cells/tiling.js';
import { specOf } from '../../support/units.js';

const bus = (name: string, width: number) => range(width).map((i) => `${name}_${i}`);

describe('a RAM macro', () => {
  test.each([
    ['RAMDP_20X3_GL_M2_E2', ['CLK_R', 'CLK_W', ...bus('SVOP', 2)]],
    ['RAMPDP_20X3_GL_M2_D2', ['CLK', ...bus('SVOP', 8)]],
  ])('%s has a pin for each bit', (name, own) => {
    const design = elaborate(new Ram({ name }));
    const common = ['RE', 'WE', 'IDDQ', 'RET_EN', ...bus('SLEEP_EN', 8)];
    const buses = [...bus('RADR', 5), ...bus('WADR', 5), ...bus('RD', 3), ...bus('WD', 3)];
    expect(design.name).toBe(name);
    expect(design.ports.map((port) => port.name).sort()).toEqual([...own, ...common, ...buses].sort());
  });

  test.each([
    ['RAMDP_32X32_GL_M1_D2', "its revision is D2, but a RAMDP's is E2"],
    ['RAMPDP_0X32_GL_M1_D2', 'its depth is 0, but must be from 1 to 1048576'],
    ['RAMPDP_8X99999_GL_M1_D2', 'its width is 99999, but must be from 1 to 4096'],
    ['RAMPDP_8X8_GL_M0_D2', 'its column mux is 0'],
    ['RAMPDP_08x8_GL_M1_D2', 'it is spelled RAMPDP_8X8_GL_M1_D2'],
    ['RAMSP_8X8_GL_M1_D2', 'the form is RAM<DP|PDP>_<depth>X<width>_GL_M<column mux>_<revision>'],
    ['RAMDP', 'the form is'],
  ])('%s is refused', async (name, why) => {
    await expect(specOf(name)).rejects.toThrow(`${name} is no legal RAM name: ${why}`);
  });

  const raising = (pins: (ram: Ram) => Ram['RD']) => async (bench: Testbench<Ram>) => {
    for (const pin of pins(bench.dut)) bench.set(pin, true);
    await bench.tick(2);
  };

  test.each<[string, (ram: Ram) => Ram['RD']]>([
    ['a read of the word being written is undefined', (ram) => [ram.RE, ram.WE]],
    ['a write past the last word', (ram) => [ram.WE, ...ram.WADR]],
    ['a read past the last word', (ram) => [ram.RE, ...ram.RADR]],
    ['a read while the RAM is asleep', (ram) => [ram.RE, ram.SLEEP_EN[7]]],
    ['a write while the RAM is asleep or in stand-by', (ram) => [ram.WE, ram.IDDQ]],
  ])('a RAMDP reports "%s"', async (message, pins) => {
    await expect(testModule(new Ram({ name: 'RAMDP_3X1_GL_M1_E2' }), raising(pins))).rejects.toThrow(message);
  });

  test('a RAMPDP reads the old word', () =>
    testModule(new Ram({ name: 'RAMPDP_2X1_GL_M1_D2' }), async (bench, ram) => {
      bench.set(ram.WE, true);
      await bench.tick();
      for (const pin of [ram.WD[0], ram.RE]) bench.set(pin, true);
      for (const word of [false, true]) {
        await bench.tick();
        bench.expect(ram.RD[0], word);
      }
    }));
});

describe('tiling', () => {
  const macro = (size: string) => `RAMPDP_${size}_GL_M1_D2`;
  const sizes = (request: Parameters<typeof planTiles>[0]) =>
    planTiles(request).map(({ base, macros }) => [
      base,
      ...macros.map(parseRamName).map(({ depth, width }) => `${depth}X${width}`),
    ]);

  test('macros that are cut to size waste nothing', () => {
    expect(sizes({ depth: 600, width: 301 })).toEqual([
      [0, '512X151', '512X150'],
      [512, '88X151', '88X150'],
    ]);
  });

  test('of given macros, it mixes those that waste least, where the largest first would not', () => {
    expect(sizes({ depth: 160, width: 12, macros: ['128X12', '80X8', '80X6'].map(macro) })).toEqual([
      [0, '80X6', '80X6'],
      [80, '80X6', '80X6'],
    ]);
  });

  test('at equal waste it takes the fewest', () => {
    expect(sizes({ depth: 64, width: 16, macros: ['32X8', '64X16', '64X8'].map(macro) })).toEqual([[0, '64X16']]);
  });

  test.each([
    [{ depth: 0, width: 8 }, 'but is 0 x 8'],
    [{ depth: 8, width: 8, macros: [] }, 'macros is [], but must name a RAM'],
    [{ depth: 8, width: 8, macros: ['sram8'] }, 'sram8 is no legal RAM name'],
    [{ depth: 8, width: 8, macros: [macro('8X8')], dualClock: true }, 'two clocks need a RAMDP'],
  ])('%j is refused', (request, message) => expect(() => planTiles(request)).toThrow(message));

  test('the power bus reaches the last macro', async () => {
    const run = testModule(new TiledMemory({ depth: 520, width: 2 }), async (bench, memory) => {
      bench.set(memory.power, 0x80);
      bench.set(memory.read, { enable: true, address: 519 });
      await bench.tick(2);
    });
    await expect(run).rejects.toThrow(/ram_1_0: a read while the RAM is asleep/);
  });
});

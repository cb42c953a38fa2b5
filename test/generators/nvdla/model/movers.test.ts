import { describe, expect, test } from 'vitest';
import { ModelPlayer } from '../../../../sim/trace/index.js';
import { deviceFor, namedSpec } from '../specs.js';

const SPEC = namedSpec('nv_small', { bdma: true, rubik: true, int16: true });

/** Each byte from 0x1000 on holds its own offset. */
function host(spec = SPEC) {
  const player = new ModelPlayer(deviceFor(spec));
  player.memories.primary.load(
    0x1000n,
    Uint8Array.from({ length: 256 }, (_, i) => i),
  );
  const write = (block: string, words: Record<string, number>) =>
    Object.entries(words).forEach(([name, value]) =>
      player.step({ kind: 'write', register: `${block}.${name}`, value }),
    );
  const output = (size: number) => [...player.memories.primary.read(0x2000n, size)];
  return { player, model: player.model, write, output };
}

const atoms = (bytes: number[]) => bytes.filter((_, i) => i % 8 === 0);

describe('BDMA', () => {
  const COPY = { CFG_SRC_ADDR_LOW: 0x1000, CFG_DST_ADDR_LOW: 0x2000, CFG_CMD: 3 };
  const [QUEUE, LAUNCH] = [{ CFG_OP: 1 }, { CFG_LAUNCH0: 1 }];

  test('follows any strides: source lines repeat, and surfaces interleave', () => {
    const { model, write, output } = host();
    const source = { CFG_LINE_REPEAT: 1, CFG_SURF_REPEAT: 2, CFG_SRC_LINE: 0, CFG_SRC_SURF: 0x10 };
    write('BDMA', { ...COPY, ...source, CFG_DST_LINE: 24, CFG_DST_SURF: 8, ...QUEUE, ...LAUNCH });
    model.advance();
    expect(atoms(output(48))).toEqual([0, 16, 32, 0, 16, 32]);
    expect(model.describeOutput('primary', 0x2019n)).toBe('layer 0 (BDMA, copy 0), line 1, byte 1');
  });

  test('holds slots and groups until their launch has run, and runs launches in order', () => {
    const { player, model, write } = host();
    const state = () => [player.read('BDMA.STATUS'), player.read('GLB.S_INTR_STATUS')];
    write('BDMA', { ...COPY, ...QUEUE });
    expect(state()).toEqual([0x113, 0]);
    expect([model.advance(), model.describeStall()]).toEqual([false, 'BDMA has copies queued, but none launched']);
    write('BDMA', { CFG_LAUNCH1: 1, CFG_DST_ADDR_LOW: 0x2008, ...QUEUE, ...LAUNCH });
    expect(state()).toEqual([0x612, 0]);
    expect((model.advance(), state())).toEqual([0x213, 0x80]);
    expect((model.advance(), state())).toEqual([0x114, 0xc0]);
  });

  test.each([
    [[LAUNCH], 'group 0 was launched with no copy queued (BDMA.CFG_LAUNCH0 = 1)'],
    [[QUEUE, LAUNCH, QUEUE, LAUNCH], 'group 0 was launched again before its interrupt'],
    [Array(21).fill(QUEUE), 'a copy was queued while all 20 slots were taken'],
    [[QUEUE, QUEUE, LAUNCH], 'the launch writes 0x2000 twice'],
    [[QUEUE, { CFG_SRC_ADDR_LOW: 0x2000, CFG_DST_ADDR_LOW: 0x3000 }, QUEUE, LAUNCH], 'writes memory that it reads'],
    [[{ CFG_CMD: 1 }, QUEUE, LAUNCH], 'no secondary memory, RAM type 0 (BDMA.CFG_CMD.DST_RAM_TYPE = 0)'],
    [[{ CFG_SRC_ADDR_LOW: 0xffff_fff8, CFG_LINE: 1 }, QUEUE, LAUNCH], 'past the end of the 32-bit address space'],
  ])('refuses wrong programming: %#', (steps, message) => {
    const { model, write } = host();
    for (const step of [COPY, ...steps]) write('BDMA', step);
    expect(() => model.advance()).toThrow(message);
  });

  test('is refused where the spec lacks it', () => {
    const { model, write } = host(namedSpec('nv_small'));
    write('BDMA', LAUNCH);
    expect(() => model.advance()).toThrow('this spec has no BDMA (BDMA.CFG_LAUNCH0 = 1)');
  });
});

describe('Rubik', () => {
  const PLACES = { D_DAIN_RAM_TYPE: 1, D_DAOUT_RAM_TYPE: 1, D_DAIN_ADDR_LOW: 0x1000, D_DAOUT_ADDR_LOW: 0x2000 };
  /** 2 x 1 x 32 to 4 x 2 x 8. */
  const CONTRACT = {
    ...{ D_MISC_CFG: 0, D_DATAIN_SIZE_0: 1, D_DATAIN_SIZE_1: 31, D_DATAOUT_SIZE_1: 7, D_DECONV_STRIDE: 0x10001 },
    ...{ D_DAIN_SURF_STRIDE: 16, D_DAOUT_LINE_STRIDE: 32, D_CONTRACT_STRIDE_0: 16 },
  };
  /** 3 x 1 x 2 in int16. */
  const PLANAR = { D_DATAIN_SIZE_0: 2, D_DATAIN_SIZE_1: 1, D_DATAOUT_SIZE_1: 1 };

  function run(words: Record<string, number>) {
    const { model, write, output } = host();
    write('RBK', { ...PLACES, ...words, D_OP_ENABLE: 1 });
    model.advance();
    return output;
  }

  test('contracts', () => {
    expect(atoms(run(CONTRACT)(64))).toEqual([0, 16, 8, 24, 32, 48, 40, 56]);
  });

  test('splits, and fills each line with zeros', () => {
    const output = run({ ...PLANAR, D_MISC_CFG: 0x101, D_DAOUT_PLANAR_STRIDE: 8 });
    expect(output(16)).toEqual([0, 1, 8, 9, 16, 17, 0, 0, 2, 3, 10, 11, 18, 19, 0, 0]);
  });

  test('merges, with zeros in the padding channels', () => {
    const output = run({ ...PLANAR, D_MISC_CFG: 0x102, D_DAIN_PLANAR_STRIDE: 0x40 });
    expect(output(24)).toEqual([0, 1, 64, 65, 0, 0, 0, 0, 2, 3, 66, 67, 0, 0, 0, 0, 4, 5, 68, 69, 0, 0, 0, 0]);
  });

  test.each([
    [{ D_MISC_CFG: 3 }, 'there is no such mode (RBK.D_MISC_CFG.RUBIK_MODE = 3)'],
    [{ D_MISC_CFG: 0x200 }, 'this spec has only int8 and int16'],
    [{ D_MISC_CFG: 1 }, 'split and merge keep the number of channels'],
    [{ D_DATAOUT_SIZE_1: 6 }, 'must fill whole atoms of 8 channels'],
    [{ D_DECONV_STRIDE: 1 }, 'the input must have 16 channels'],
    [{ D_DATAIN_SIZE_0: 4096 }, 'no side of the output may exceed 8192'],
    [{ D_CONTRACT_STRIDE_0: 32 }, 'this stride must be 16'],
    [{ D_DATAIN_SIZE_0: 0x10001 }, 'this stride must be 64'],
    [{ D_DAOUT_ADDR_LOW: 0x1020 }, 'writes memory that it reads'],
  ])('refuses %j', (change, message) => {
    expect(() => run({ ...CONTRACT, ...change })).toThrow(message);
  });
});

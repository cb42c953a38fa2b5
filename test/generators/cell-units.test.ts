import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { buildRtl } from '../../flows/gen/rtl.js';
import { scratch } from '../support/scratch.js';
import { failuresOf, specOf } from '../support/units.js';
import { ODD, SMALL } from './cell-specs.js';

describe('cells and parts agree with their models', () => {
  test.each(SMALL)('%s', async (spec) => expect(await failuresOf(spec)).toEqual([]));

  test.each([...SMALL, ...ODD])('%s from a random state, with stalls', async (spec) => {
    expect(await failuresOf(spec, { stall: 30, seed: 5 })).toEqual([]);
  });

  test.each([0.23, 0.97, 1, 1.03, 4.1])('with the second clock at %d times the first', async (clockRatio) => {
    for (const spec of [
      'async_fifo_small depth=2',
      'async_fifo_small depth=8',
      'async_fifo_small depth=17',
      'RAMDP_8X3_GL_M1_E2',
    ])
      expect(await failuresOf(spec, { clockRatio }), spec).toEqual([]);
  });
});

test.each([
  ['RAMPDP_8X3_GL_M1_D2', 'if (RE)', "if (1'b1)"],
  ['RAMDP_8X3_GL_M1_E2', 'if (WE)', "if (1'b1)"],
  ['p_SSYNC3DO', 'q = stage_2', 'q = stage_1'],
  ['p_SSYNC3DO_S_PPP', ' or negedge set_', ''],
  ['CKLNQD12', 'CP && enabled', 'CP && enable'],
  ['reset_synchronizer_large', 'test_mode ? direct_reset_n : raw_reset_n', 'raw_reset_n'],
  ['tiled_memory_small', 'if (read_enable)', "if (1'b1)"],
  ['async_fifo_small', 'read_seen != write_gray_of_other_lap', "1'b1"],
  ['crossbar_small', '(in_1_data_item)', '(in_0_data_item)'],
  ['mac_array_small', 'current_3 <= shadow_3', 'current_3 <= weights_data[31:24]'],
])('the workloads of %s notice when "%s" becomes "%s"', async (spec, right, wrong) => {
  const { files } = buildRtl(await specOf(spec), 'generic');
  expect(files.some(({ text }) => text.includes(right))).toBe(true);
  const folder = scratch(
    Object.fromEntries(files.map(({ path, text }) => [`rtl/${path}`, text.replace(right, wrong)])),
  );
  expect(await failuresOf(spec, { rtl: join(folder, 'rtl') })).not.toEqual([]);
});

import { describe, expect, test } from 'vitest';
import { decodeField, encodeRegister, InputError } from '../../../../dsl/layout/index.js';
import { buildWorkload } from '../../../../generators/nvdla/driver/workloads.js';
import { UNIT_REGISTERS } from '../../../../generators/nvdla/registers/index.js';
import { playTrace } from '../../../../sim/trace/index.js';
import { deviceFor, namedSpec } from '../specs.js';

const FULL = namedSpec('nv_small', { ew: true, lut: true, secondaryMemory: true });
const FEATURES = { int16: true, fp16: true, winograd: true, batches: true, weightCompression: true };
const WIDE = { ...FULL, ...FEATURES, macChannels: 16, bufferDepth: 64 };
const commandsOf = (workload: string, spec = FULL) =>
  buildWorkload(spec, workload).program.compile(workload).trace.commands;

function refusal(commands, spec = FULL) {
  try {
    return playTrace({ name: 'spoiled', commands }, deviceFor(spec));
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

/** Sets fields, named as `UNIT.FIELD` or `UNIT+UNIT.FIELD`, in every write of their registers. */
function spoiled(workload: string, changes: Record<string, number | boolean>, spec = FULL) {
  return commandsOf(workload, spec).map((command) => {
    if (command.kind !== 'write') return command;
    const [unit, name] = command.register.split('.');
    const register = UNIT_REGISTERS[unit][name];
    const values = Object.fromEntries(
      Object.entries(register.fields).map(([key, field]) => [key, decodeField(field, command.value)]),
    );
    for (const [key, value] of Object.entries(changes)) {
      const [units, field] = key.split('.');
      if (units.split('+').includes(unit)) values[field] = value;
    }
    return { ...command, value: encodeRegister(register, values) };
  });
}

const RULES = {
  convolution: [
    [{ 'CMAC_B.PROC_PRECISION': 1 }, /only int8.*CMAC_B.D_MISC_CFG.PROC_PRECISION = 1/],
    [{ 'CSC.CONV_MODE': 1 }, /no Winograd mode .CSC.D_MISC_CFG.CONV_MODE = 1/],
    [{ 'CACC.BATCHES': 1 }, /no batches/],
    [{ 'CDMA.WEIGHT_FORMAT': 1 }, /no weight compression/],
    [{ 'CSC.DATAIN_WIDTH_EXT': 7 }, /disagree on the input's width .CDMA.D_DATAIN_SIZE_0.DATAIN_WIDTH = 6, CSC.*= 7/],
    [{ 'CDMA.DATAIN_HEIGHT': 3 }, /disagree on the input's height/],
    [{ 'CSC.PAD_VALUE': 1 }, /disagree on the pad value/],
    [{ 'CSC.DATA_REUSE': true }, /disagree on what to reuse/],
    [{ 'CACC.DATAOUT_HEIGHT': 9 }, /disagree on the output's size .CSC.*CACC/],
    [{ 'SDP.CHANNEL': 3 }, /disagree on the output's size .CACC.*SDP.D_DATA_CUBE_CHANNEL = 3/],
    [
      { 'CSC+CACC.DATAOUT_WIDTH': 9 },
      /11 kernels of 3 x 2 x 11 on an input of 7 x 5 x 11 give an output of 4 x 5 x 11/,
    ],
    [{ 'CSC.WEIGHT_CHANNEL_EXT': 3 }, /as many channels as the input/],
    [{ 'CSC.ATOMICS': 0 }, /area less one, 19 .CSC.D_ATOMICS = 0/],
    [{ 'CDMA.BYTE_PER_KERNEL': 66 }, /have 66 bytes, stored minus one/],
    [{ 'CDMA+CSC.WEIGHT_BYTES': 720 }, /rounded up to a multiple of 8 .728./],
    [{ 'CDMA+CSC.ENTRIES': 12 }, /takes 14 entries/],
    [{ 'CDMA+CSC.ENTRIES': 199, 'CDMA+CSC.DATA_BANK': 0 }, /too few data banks: 5 rows of 200 entries need 2, not 1/],
    [
      { 'CDMA+CSC.DATA_BANK': 31, 'CDMA+CSC.WEIGHT_BANK': 0 },
      /32 data and 1 weight banks are more than the buffer's 32/,
    ],
    [{ 'CDMA.DATAIN_ADDR_LOW_0': 0x1004 }, /multiples of 8 .CDMA.D_DAIN_ADDR_LOW_0.DATAIN_ADDR_LOW_0 = 0x1004/],
    [{ 'CDMA.WEIGHT_ADDR_LOW': 2 }, /multiples of 8 .CDMA.D_WEIGHT_ADDR_LOW = 0x2/],
    [{ 'CDMA.LINE_STRIDE': 48 }, /at least the 56 bytes of a line/],
    [{ 'SDP.DST_SURFACE_STRIDE': 152 }, /at least the 160 bytes of a surface/],
    [{ 'SDP.DST_BASE_ADDR_LOW': 0xffffff00 }, /past the end of the 32-bit address space/],
    [
      { 'SDP.DST_BASE_ADDR_LOW': 0x80000100 },
      /writes memory that it reads .SDP.D_DST_BASE_ADDR_LOW.*CDMA.D_WEIGHT_ADDR_LOW/,
    ],
  ],
  image: [
    [{ 'CDMA.PIXEL_FORMAT': 1 }, /one of the pixel formats with 8-bit components/],
    [{ 'CDMA.PIXEL_FORMAT': 0 }, /this format has 1 channels/],
    [{ 'CDMA.PIXEL_MAPPING': 1 }, /no block-linear pixels/],
    [{ 'CDMA.PIXEL_X_OFFSET': 8 }, /below the 8 pixels of an atom/],
    [{ 'CDMA.UV_LINE_STRIDE': 36 }, /multiples of 8 .CDMA.D_LINE_UV_STRIDE/],
    [{ 'CSC.WEIGHT_WIDTH_EXT': 2 }, /must be 1 wide/],
    [{ 'CSC.Y_EXTENSION': 1 }, /line extension 2, .* at most 4 elements/],
    [{ 'CSC.Y_EXTENSION': 3 }, /must be 1, 2 or 4/],
  ],
  reuse: [[{ 'CSC.RLS_SLICES': 0 }, /^layer 1 .*CDMA's plus the 4 rows that the previous layer did not release/]],
  bias_and_scale: [
    [{ 'SDP_RDMA.WIDTH': 3 }, /disagree on the cube's size/],
    [{ 'SDP_RDMA.FLYING_MODE': 1 }, /disagree on where the input comes from/],
    [{ 'SDP_RDMA.BRDMA_DISABLE': true }, /BS takes both operands from memory, so its stream must be on/],
    [{ 'SDP_RDMA.NRDMA_DISABLE': false }, /BN takes no operand from memory, so its stream must be off/],
    [{ 'SDP_RDMA.BRDMA_DATA_USE': 1 }, /DATA_USE must be 2/],
    [{ 'SDP.BS_ALU_ALGO': 3 }, /only the EW stage has the equality test/],
    [{ 'SDP+SDP_RDMA.WIDTH': 0, 'SDP+SDP_RDMA.HEIGHT': 0, 'SDP_RDMA.BRDMA_DATA_MODE': 1 }, /must be per kernel/],
    [
      {
        'SDP+SDP_RDMA.WIDTH': 8191,
        'SDP+SDP_RDMA.HEIGHT': 8191,
        'SDP+SDP_RDMA.CHANNEL': 0,
        'SDP_RDMA.SRC_LINE_STRIDE': 2 ** 16,
      },
      /holds 2\^28/,
    ],
  ],
  element_wise: [
    [{ 'SDP.EW_ALU_ALGO': 3 }, /equality test has no output/],
    [{ 'SDP.LUT_LO_INDEX_SELECT': 24 }, /from -8 to 23 .SDP.S_LUT_INFO.LUT_LO_INDEX_SELECT = 24/],
  ],
  pooling: [
    [{ 'PDP.POOLING_METHOD': 3 }, /the method must be/],
    [{ 'PDP_RDMA.CUBE_IN_HEIGHT': 3 }, /disagree on the input's size/],
    [{ 'PDP.CUBE_OUT_CHANNEL': 3 }, /keeps the number of channels/],
    [{ 'PDP.KERNEL_HEIGHT': 8 }, /spans at most 8/],
    [{ 'PDP.PAD_TOP': 3 }, /smaller than the kernel/],
    [{ 'PDP.CUBE_OUT_WIDTH': 5 }, /span 13 of its 15/],
    [{ 'PDP.PAD_VALUE_2X': 9 }, /2 times the pad value, 9/],
    [{ 'PDP.PAD_VALUE_1X': 128 }, /from -128 to 127/],
    [{ 'PDP.PARTIAL_WIDTH_OUT_MID': 64 }, /at most 64 outputs wide/],
    [{ 'PDP_RDMA.PARTIAL_WIDTH_IN_LAST': 0 }, /disagree on the strips/],
    [{ 'PDP+PDP_RDMA.PARTIAL_WIDTH_IN_FIRST': 0 }, /takes 3 new columns/],
    [
      { 'PDP+PDP_RDMA.PARTIAL_WIDTH_IN_MID': 3, 'PDP.PARTIAL_WIDTH_OUT_MID': 3 },
      /add up to the output's width, but give 14/,
    ],
  ],
  normalisation: [
    [{ 'CDP.INPUT_DATA_TYPE': 1 }, /only int8/],
    [{ 'CDP.LUT_LO_START_LOW': 2 ** 21 }, /must fit 22 signed bits/],
    [{ 'CDP.LUT_LE_INDEX_OFFSET': 21 }, /from -64 to 20/],
  ],
  network: [
    [{ 'PDP.CUBE_IN_WIDTH': 1 }, /^layer 0 .convolution, SDP and PDP.: .*size of PDP's input/],
    [{ 'PDP.SPLIT_NUM': 1 }, /only a layer from memory can be split/],
  ],
};

describe.each(Object.entries(RULES))('%s', (workload, rules) => {
  test('passes as it is', () => expect(refusal(spoiled(workload, {}))).toEqual({ pass: true }));
  test.each(rules)('is refused with %j', (changes, message) =>
    expect(refusal(spoiled(workload, changes))).toMatch(message),
  );
});

test.each([
  ['convolution', { secondaryMemory: false }, /no secondary memory, RAM type 0 .CDMA.D_DAIN_RAM_TYPE/],
  ['bias_and_scale', { bn: false }, /no BN stage .*SDP.D_DP_BN_CFG.BN_BYPASS = 0/],
  ['element_wise', { ew: false }, /no EW stage/],
  ['element_wise', { lut: false }, /no look-up table/],
  ['pooling', { pdp: false }, /no PDP .PDP.D_OP_ENABLE/],
  ['network', { pdp: false }, /no PDP .SDP.D_FEATURE_MODE_CFG.OUTPUT_DST = 1/],
  ['normalisation', { cdp: false }, /no CDP/],
])('%s is refused on a spec with %j', (workload, lacking, message) => {
  expect(refusal(commandsOf(workload), { ...FULL, ...lacking })).toMatch(message);
});

test('too few weight banks are refused: for a group, or for all that are to be kept', () => {
  const shallow = { ...FULL, bufferDepth: 64 };
  const banks = { 'CDMA+CSC.WEIGHT_BANK': 0 };
  expect(refusal(spoiled('convolution', banks), shallow)).toMatch(
    /592 bytes, to hold a group of kernels, need 2, not 1/,
  );
  const kept = { ...banks, 'CDMA+CSC.SKIP_WEIGHT_RLS': true };
  expect(refusal(spoiled('convolution', kept), shallow)).toMatch(/728 bytes, to keep all the weights/);
});

test('rows cannot be reused in another layout', () => {
  let layers = 0;
  const commands = commandsOf('reuse').map((command) =>
    command.register?.endsWith('D_ENTRY_PER_SLICE') && layers++ >= 2
      ? { ...command, value: command.value + 1 }
      : command,
  );
  expect(refusal(commands)).toMatch(/reused rows were kept with CDMA.D_ENTRY_PER_SLICE.ENTRIES = 9 .*= 10/);
});

test("a DMA that is enabled before its input's interrupt is refused", () => {
  const commands = commandsOf('network');
  const first = commands.findIndex(({ interrupt }) => interrupt === 'PDP_0');
  const enable = commands.find(({ register }) => register === 'CDP_RDMA.D_OP_ENABLE');
  const early = commands.filter((command) => command !== enable).toSpliced(first, 0, enable);
  expect(refusal(early)).toMatch(/^layer 1 .CDP.: this DMA reads the output of layer 0 .PDP., but was enabled before/);
});

test('a table must be written in full, and before its layer can run', () => {
  const commands = commandsOf('normalisation');
  const entry = commands.findIndex(({ register }) => register === 'CDP.S_LUT_ACCESS_DATA');
  expect(refusal(commands.toSpliced(entry, 1))).toMatch(/uses the LE table, but .* only 64 of its 65 entries/);
  const waits = commands.findIndex(({ kind }) => kind === 'await');
  expect(refusal(commands.toSpliced(waits, 0, commands[entry]))).toMatch(/CDP.S_LUT_\* was written while/);
});

const FEATURE_RULES = {
  int16: [
    [{ 'CMAC_A.PROC_PRECISION': 2 }, /disagree on the precision.*CMAC_A/],
    [{ 'CDMA.PIXEL_FORMAT': 0x0c }, /int16 input needs one of the pixel formats with wider integer components/],
    [{ 'CSC.PAD_VALUE': -999 + 256 }, /disagree on the pad value/],
    [{ 'SDP+SDP_RDMA.OUT_PRECISION': 0 }, /from int16 to int8 only from memory to memory/],
    [{ 'CDP.LUT_LO_INDEX_SELECT': 30 }, /from -8 to 29/],
    [{ 'PDP_RDMA.INPUT_DATA': 0 }, /disagree on the precision/],
  ],
  fp16: [
    [{ 'CDMA.IN_PRECISION': 1 }, /only integer pixels can change their precision/],
    [{ 'CDMA+CSC.PAD_VALUE': 0x7e00 }, /pad value must not be a NaN/],
    [{ 'SDP+SDP_RDMA.OUT_PRECISION': 0 }, /cannot convert from fp16 to int8/],
    [{ 'SDP_RDMA.BRDMA_DATA_SIZE': 0 }, /16-bit layer have two bytes/],
    [{ 'SDP.BS_MUL_OPERAND': 0x7c00 }, /must be a finite number .SDP.D_DP_BS_MUL_SRC_VALUE/],
    [{ 'SDP.LUT_LO_START': 1 }, /zero or a normal number/],
    [{ 'SDP.LUT_DATA': 0x7c00 }, /no finite number for entry 0/],
    [{ 'PDP.PAD_VALUE_1X': 1 }, /pad value must be 0 in fp16/],
  ],
  winograd: [
    [{ 'SDP.WINOGRAD': false }, /disagree on Winograd mode/],
    [{ 'CDMA.PAD_RIGHT': 2 }, /multiple of 4 and at least 8, but is 11/],
    [{ 'CDMA.DATAIN_CHANNEL': 6 }, /channels must be a multiple of 8/],
    [{ 'CSC.PAD_LEFT': 1 }, /extended input of 12 x 8 x 8, this must be 0 .CSC.D_ZERO_PADDING/],
    [{ 'CDMA+CSC.SKIP_DATA_RLS': true }, /reuses no rows, and releases all/],
    [{ 'CDMA+CSC.ENTRIES': 4 }, /takes 6 entries/],
    [{ 'CDMA+CSC+CACC.BATCHES': 1 }, /Winograd takes no batches/],
  ],
  batches: [
    [{ 'SDP.BATCH_NUMBER': 0 }, /disagree on batches/],
    [{ 'CDMA.BATCH_STRIDE': 4 }, /multiples of 8 .CDMA.D_BATCH_STRIDE/],
    [{ 'SDP.DST_BATCH_STRIDE': 8 }, /outputs overlap/],
    [{ 'CDMA+CSC.DATA_BANK': 0, 'CDMA+CSC.ENTRIES': 7 }, /9 rows of 8 entries need 2/],
  ],
  compressed_weights: [
    [{ 'CDMA+CSC.WEIGHT_BYTES': 736 }, /size of the marked weights/],
    [{ 'CDMA+CSC.WMB_BYTES': 16 }, /size of the mask, rounded up to a multiple of 16 .96./],
    [{ 'CDMA+CSC.DATA_BANK': 15, 'CDMA+CSC.WEIGHT_BANK': 15 }, /with the mask's, are more than/],
    [{ 'CDMA.WMB_ADDR_LOW': 0 }, /must mark at least one weight/],
  ],
};

describe.each(Object.entries(FEATURE_RULES))('%s', (workload, rules) => {
  test('passes as it is', () => expect(refusal(spoiled(workload, {}, WIDE), WIDE)).toEqual({ pass: true }));
  test.each(rules)('is refused with %j', (changes, message) =>
    expect(refusal(spoiled(workload, changes, WIDE), WIDE)).toMatch(message),
  );
  test('is refused on a spec without it', () => {
    const lacking = { ...WIDE, [workload === 'compressed_weights' ? 'weightCompression' : workload]: false };
    expect(refusal(commandsOf(workload, WIDE), lacking)).toMatch(/this spec has (no|only)/);
  });
});

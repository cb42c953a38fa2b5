import { describe, expect, test } from 'vitest';
import { Program, tabulate } from '../../../../generators/nvdla/driver/index.js';
import { ModelPlayer } from '../../../../sim/trace/index.js';
import { deviceFor, namedSpec } from '../specs.js';

function host(spec = namedSpec('nv_small')) {
  const player = new ModelPlayer(deviceFor(spec));
  const write = (register: string, ...values: number[]) =>
    values.forEach((value) => player.step({ kind: 'write', register, value }));
  const read = (register: string) => (player.step({ kind: 'read', register }), player.reads.at(-1).value);
  return { player, model: player.model, read, write };
}

describe('registers', () => {
  test('an enabled group is locked, and the other is not', () => {
    const { read, write } = host();
    write('SDP.S_POINTER', 1);
    write('SDP.D_CVT_SCALE', 5);
    write('SDP.D_OP_ENABLE', 1, 0);
    write('SDP.D_CVT_SCALE', 6);
    expect(['D_CVT_SCALE', 'D_OP_ENABLE', 'S_STATUS'].map((name) => read(`SDP.${name}`))).toEqual([5, 1, 0x20000]);
    write('SDP.S_POINTER', 0);
    write('SDP.D_CVT_SCALE', 0xffffffff);
    expect(read('SDP.D_CVT_SCALE')).toBe(0xffff);
  });

  test('absent blocks read 0, and their interrupts stay clear', () => {
    const { model, read, write } = host(namedSpec('nv_small', { pdp: false }));
    write('PDP.D_CYA', 7);
    write('GLB.S_INTR_SET', 0xffffffff);
    expect([read('PDP.D_CYA'), read('CVIF.STATUS'), model.read(0xe000), read('GLB.S_INTR_STATUS')]).toEqual([
      0, 0, 0, 0x3f000f,
    ]);
  });

  test('a masked interrupt latches but leaves the pin low', () => {
    const { model, write } = host();
    const after = (register: string, value: number) => (write(`GLB.S_INTR_${register}`, value), model.interrupt);
    expect([after('MASK', 1), after('SET', 1), after('MASK', 0), after('STATUS', 1)]).toEqual([
      false,
      false,
      true,
      false,
    ]);
  });

  test('CFGROM describes the spec', () => {
    const { read } = host(namedSpec('nv_medium_1024_full', { bn: false, macChannels: 64 }));
    const words = {
      CIF_BASE_WIDTH: 32,
      CIF_BASE_MEM_ADDR_WIDTH: 64 << 5,
      CSC_BASE_ATOMIC_C: 64,
      CBUF_BASE_CBUF_BANK_WIDTH: 64,
      CACC_BASE_ATOMIC_C: 32,
      SDP_CAP_COMPAT: 0b101100,
      SDP_BN_THROUGHPUT: 0,
      SDP_EW_THROUGHPUT: 2,
    };
    expect(Object.keys(words).map((name) => read(`CFGROM.CFGROM_${name}`))).toEqual(Object.values(words));
  });

  test("a table's address advances with each access, and entries past its end are dropped", () => {
    const { read, write } = host();
    write('CDP.S_LUT_ACCESS_CFG', 0x20000 + 63);
    write('CDP.S_LUT_ACCESS_DATA', 11, 0xfff0, 13);
    expect([read('CDP.S_LUT_ACCESS_DATA'), read('CDP.S_LUT_ACCESS_CFG')]).toEqual([0, 0x20000 + 66]);
    write('CDP.S_LUT_ACCESS_CFG', 62);
    write('CDP.S_LUT_ACCESS_DATA', 99);
    expect([0, 1, 2].map(() => read('CDP.S_LUT_ACCESS_DATA'))).toEqual([11, 0xfff0, 0]);
  });
});

describe('layers', () => {
  const spec = namedSpec('nv_small_256_full');
  const ramp = { width: 2, height: 1, channels: 7, data: Int8Array.from({ length: 14 }, (_, i) => 10 * i - 30) };

  function readsOf(build: (program: Program) => void, register: string) {
    const program = new Program(spec, { readBack: true });
    build(program);
    const { player } = host(spec);
    expect(player.play(program.compile('layers').trace)).toEqual({ pass: true });
    return player.reads.filter((read) => read.register === register).map(({ value }) => value);
  }

  test('each group counts its own saturations, padding channels included', () => {
    const build = (program: Program) => {
      for (const offset of [0, 100, 0])
        program.process(program.load(ramp), { converter: { offset, scale: 2, shift: 0 } });
    };
    expect(readsOf(build, 'SDP.D_PERF_OUT_SATURATION')).toEqual([4, 7 + 2, 4]);
  });

  test('the tables count their hits', () => {
    const table = tabulate((x) => x, { le: { start: 0, indexShift: 0 }, lo: { start: 45, indexShift: 0 } });
    const identity = { offset: 0, scale: 1, shift: 0 };
    const sdp = (program: Program) => program.process(program.load(ramp), { ew: { table } });
    const cdp = (program: Program) =>
      program.normalise(program.load(ramp), { inputConverter: identity, table, multiply: false, converter: identity });
    for (const [unit, build] of Object.entries({ SDP: sdp, CDP: cdp })) {
      const counts = ['UFLOW', 'LE_HIT', 'HYBRID', 'LO_HIT', 'OFLOW'].flatMap((name) =>
        readsOf(build, `${unit}.D_PERF_LUT_${name}`),
      );
      expect(counts).toEqual([4 + 2, 4, 2, 4, 0]);
    }
  });

  test("the equality test leaves its answer until the group's next layer", () => {
    const build = (program: Program) => {
      const input = program.load(ramp);
      program.compare(input, ramp.data.with(9, 0));
      program.compare(input, ramp.data);
      program.process(input);
    };
    expect(readsOf(build, 'SDP.D_STATUS')).toEqual([1, 0, 0]);
  });

  test('a byte of output is traced to its layer and element', () => {
    const program = new Program(spec);
    const input = program.load({ width: 3, height: 2, channels: 12, data: new Int8Array(72) });
    const { address } = program.pool(program.process(input), {
      method: 'max',
      kernel: 1,
      output: { lineGap: 1 },
    }).region;
    const { player, model } = host(spec);
    player.play(program.compile('two').trace);
    expect(model.describeOutput('primary', address + 64n + 32n + 16n + 3n)).toBe('layer 1 (PDP), x 2, y 1, channel 11');
    expect(model.describeOutput('primary', address + 24n)).toBeUndefined();
  });

  test('a stall names what is missing', () => {
    const { model, write } = host();
    expect([model.advance(), model.describeStall()]).toEqual([false, 'no unit is enabled']);
    write('SDP.D_OP_ENABLE', 1);
    write('CDP_RDMA.D_OP_ENABLE', 1);
    write('PDP.S_POINTER', 1);
    write('PDP.D_OP_ENABLE', 1);
    expect(model.advance()).toBe(false);
    expect(model.describeStall().split('; ')).toEqual([
      'a layer of SDP waits for D_OP_ENABLE in group 0 of SDP_RDMA',
      'CDP_RDMA is enabled, but no enabled unit takes or gives the data',
      'PDP has group 1 enabled, but runs group 0 next',
    ]);
  });
});

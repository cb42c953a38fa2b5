import { describe, expect, onTestFinished, test } from 'vitest';
import { buildRtl } from '../../../../flows/gen/rtl.js';
import { wrapped } from '../../../../flows/gen/wrap.js';
import { simulate, type SimulateOptions } from '../../../../flows/simulate.js';
import { Random } from '../../../../sim/random.js';
import { simulatorNamed } from '../../../../sim/simulators.js';
import { registerHost } from '../../../../sim/soc/host.js';
import { verilogOf, writeRtl } from '../../../../sim/testbench/rtl.js';
import { testModule } from '../../../../sim/testbench/run.js';
import { scratch } from '../../../support/scratch.js';
import { failuresOf, specOf } from '../../../support/units.js';
import { INVERTER, inverter, SOURCE, TARGET } from './inverter.js';

const KINDS = ['apb', 'axi4-lite'] as const;

const wrapper = (kind, target = 'generic') => wrapped(() => inverter.hardware({}, { target }), INVERTER, target, kind);

async function play(options: SimulateOptions) {
  for await (const result of simulate(INVERTER, options)) return result;
}

/** Makes single accesses, the first of them straight out of reset. Each gives the word read, `ok` or `refused`. */
async function hostFor(kind, stall: number) {
  const { design, modules, face } = buildRtl(INVERTER, 'generic', { wrapper: kind });
  const simulation = (await simulatorNamed('builtin')(verilogOf(design, await writeRtl(design, modules)))).start({
    randomSeed: 7,
  });
  onTestFinished(() => simulation.close());
  simulation.step(1, 1, 10);
  simulation.step(1, 1, 10);
  simulation.words[simulation.pins.get('aresetn').offset] = 1;
  const host = registerHost(simulation, face, stall, new Random(1));
  let cycle = 0;
  return (address: number, value?: number, strobes?: number) => {
    host.offer(value === undefined ? 'read' : 'nonPosted', address, value ?? 0, strobes);
    for (const deadline = cycle + 500; host.offered || host.unanswered; cycle++) {
      if (cycle > deadline) throw new Error('the bus is locked');
      simulation.step(1, 1, 10);
      host.sample(cycle);
    }
    return host.wasRefused ? 'refused' : value === undefined ? host.data : 'ok';
  };
}

describe.each(KINDS)('%s', (kind) => {
  test('plays traces on any accelerator, with and without stalls, on both targets', async () => {
    const conditions = [{}, { target: 'asic' }, ...[1, 2, 3, 4].map((seed) => ({ seed, stall: 50 }))];
    for (const each of conditions)
      expect(await play({ wrapper: kind, ...each })).toMatchObject({ pass: true, writeBeats: 2 });
  });

  test('plays them on NVDLA, across its two clocks', async () => {
    const options = { wrapper: kind, prefix: 'npu_', random: 1, stall: 30, clockRatio: kind === 'apb' ? 0.4 : 2.3 };
    expect(await failuresOf('nv_small', options)).toEqual([]);
  });

  test.each([0, 60])('answers odd accesses, which change nothing, with a stall of %i', async (stall) => {
    const access = await hostFor(kind, stall);
    expect([access(SOURCE, 0xcafe_f00d), access(SOURCE)]).toEqual(['ok', 0xcafe_f00d]);
    for (let strobes = 1; strobes < 15; strobes++) expect(access(SOURCE, 1, strobes)).toBe('refused');
    for (const offset of [1, 2, 3]) expect([access(offset, 1), access(offset)]).toEqual(['refused', 'refused']);
    expect(access(SOURCE, 1, 0)).toBe('ok');
    expect(access(SOURCE)).toBe(0xcafe_f00d);
    for (const address of [0x10, 0xf4]) expect([access(address), access(address, 1)]).toEqual([0, 'ok']);
    expect([access(SOURCE), access(TARGET)]).toEqual([0xcafe_f00d, 0x40]);
  });
});

test('a write is not answered before the accelerator has made it', () =>
  testModule(wrapper('apb', 'asic'), async (bench, { host, others }) => {
    for (const pin of [host.psel, host.pwrite]) bench.set(pin, true);
    bench.set(host.pstrb, 15);
    for (let cycle = 0; cycle < 40; cycle++) {
      await bench.tick();
      bench.set(host.penable, true);
      bench.expect(host.pready, false);
    }
    const [powered] = others;
    bench.set(powered, 1);
    await bench.tick(2);
    bench.expect(host.pready, true);
  }));

test('AXI4-Lite reads and writes that wait together take turns', () =>
  testModule(wrapper('axi4-lite'), async (bench, { host }) => {
    for (const pin of [host.awvalid, host.wvalid, host.arvalid, host.bready, host.rready]) bench.set(pin, true);
    bench.set(host.wstrb, 15);
    bench.set(host.awaddr, TARGET);
    bench.set(host.wdata, 9);
    let order = '';
    for (let cycle = 0; cycle < 60; cycle++) {
      await bench.tick();
      if (bench.get(host.bvalid)) order += 'w';
      if (bench.get(host.rvalid)) order += `r${bench.get(host.rdata)}`;
    }
    expect(order).toMatch(/^(wr0){4,}w?$/);
  }));

test('the master has every signal of AXI4, and an error response is remembered', () =>
  testModule(wrapper('apb'), async (bench, { masters: { m_axi_sram: axi }, memoryError }) => {
    const constants = { id: 0, len: 0, size: 2, burst: 1, lock: 0, cache: 3, prot: 2, qos: 0, region: 0 };
    for (const [signal, value] of Object.entries(constants))
      for (const channel of ['aw', 'ar']) bench.expect(axi[channel + signal], value);
    bench.expect(axi.wstrb, 15);
    expect([axi.awlen.width, axi.arlen.width]).toEqual([8, 8]);
    for (const channel of ['b', 'r']) {
      await bench.reset();
      for (const [valid, response, hasFailed] of [
        [0, 2, false],
        [1, 0, false],
        [1, 3, true],
        [0, 0, true],
      ]) {
        bench.set(axi[`${channel}valid`], valid);
        bench.set(axi[`${channel}resp`], response);
        await bench.tick();
        bench.expect(memoryError, hasFailed);
      }
    }
  }));

test('test pins come out only on target asic, and all other pins always', async () => {
  const others = (target) =>
    buildRtl(INVERTER, target, { wrapper: 'apb' })
      .design.ports.map(({ name }) => name)
      .filter((name) => !/^(s_apb|m_axi)_/.test(name));
  expect(others('generic')).toEqual(['aclk', 'aresetn', 'irq', 'memory_error', 'trims', 'trim_gap']);
  expect(others('asic')).toContain('powered');
  await testModule(wrapper('apb'), async (bench, { others: [, trims, trimGap] }) => {
    bench.set(trims, 0xe3);
    bench.expect(trimGap, 32 - 5);
  });
});

test.each([
  [
    'axi4-lite',
    /assign bus_bvalid = .*;/,
    'assign bus_bvalid = access_is_done;',
    /s_axi_bvalid was high, but no request awaited it/,
  ],
  ['axi4-lite', /is_write \? bus_bready : bus_rready/, "1'b1", /s_axi_[br]valid fell before s_axi_[br]ready/],
  ['axi4-lite', /assign bus_rresp = .*;/, "assign bus_rresp = 2'd1;", /s_axi_rresp was EXOKAY/],
  ['apb', /assign bus_pslverr = .*;/, "assign bus_pslverr = 1'b1;", /a write of CTL.SOURCE got an error response/],
])('the %s host catches a spoiled bridge (%s)', async (kind, right, wrong, error) => {
  const { files } = buildRtl(INVERTER, 'generic', { wrapper: kind });
  const rtl = scratch(Object.fromEntries(files.map(({ path, text }) => [path, text.replace(right, wrong)])));
  expect(await play({ wrapper: kind, rtl, stall: 60 })).toMatchObject({
    failure: 'protocol',
    error: expect.stringMatching(error),
  });
});

test('what cannot be wrapped is refused', async () => {
  const fifo = await specOf('fifo_small');
  expect(() => buildRtl(fifo, 'generic', { wrapper: 'apb' })).toThrow('fifo_small has no register port to wrap');
  const misnamed = { ...inverter, pins: () => ({ ...inverter.pins({}), interrupt: 'intr' }) };
  expect(() => buildRtl({ ...INVERTER, unit: misnamed }, 'generic', { wrapper: 'apb' })).toThrow(
    "inverter has no port intr, which its unit's pins() calls for",
  );
});

import { describe, expect, test } from 'vitest';
import { elaborate, range } from '../../../../dsl/index.js';
import { MemoryInterface } from '../../../../generators/nvdla/rtl/memory/memory-interface.js';
import { busesOf, nvdlaSchema } from '../../../../generators/nvdla/spec.js';
import { testModule } from '../../../../sim/index.js';

const OFFSETS = {
  RD_WEIGHT_0: 0x00,
  RD_WEIGHT_1: 0x04,
  RD_WEIGHT_2: 0x08,
  WR_WEIGHT_0: 0x0c,
  LIMITS: 0x14,
  STATUS: 0x18,
};

const build = (parameters = {}) => new MemoryInterface({ spec: nvdlaSchema.parse(parameters) });

const attach = (bench, options = {}) =>
  busesOf(bench.dut.params.spec).map(({ maxBurst, latency }, i) =>
    bench.attachMemory(bench.dut.buses[i], { longestBurst: maxBurst, latency, ...options }),
  );

async function access(bench, register, data?, bus = 0) {
  const { request, readData } = bench.dut.registers[bus];
  bench.set(request, {
    valid: true,
    data: { write: data !== undefined, index: OFFSETS[register] / 4, data: data ?? 0 },
  });
  await bench.tick();
  bench.set(request.valid, false);
  return data ?? Number(bench.get(readData));
}

function read(bench, client, atoms, address = 0) {
  const port = bench.dut.readers[client];
  bench.fork(() => bench.send(port.runs, [{ address, lastWord: atoms - 1 }]));
  return bench.receive(port.atoms, atoms);
}

async function write(bench, client, atoms, address = 0) {
  const port = bench.dut.writers[client];
  await Promise.all([bench.send(port.runs, [{ address, lastWord: atoms.length - 1 }]), bench.send(port.atoms, atoms)]);
  await bench.until(port.isIdle);
}

const countIds = (transfers, ids) => ids.map((id) => transfers.filter(({ value }) => Number(value.id) === id).length);

/** The most requests that ever awaited their replies. */
const mostInFlight = (requests, replies) =>
  Math.max(...requests.map(({ cycle }, i) => i + 1 - replies.filter((reply) => reply.cycle < cycle).length));

test.each([
  {},
  { primaryDataBits: 32, primaryMaxBurst: 4, pdp: false, cdp: false },
  { secondaryMemory: true, primaryMaxBurst: 2, secondaryMaxBurst: 8, addressBits: 64 },
  { secondaryMemory: true, primaryDataBits: 256, secondaryDataBits: 32, secondaryMaxBurst: 16, ew: true },
])('every client reads back what was written, on the bus that it names: %o', async (parameters) => {
  const body = async (bench, { readers, writers }) => {
    const { random } = bench;
    const buses = attach(bench);
    const contents = buses.map(() => range(3).map(() => range(70).map(() => random.bits(64))));
    const use = (port, bus) => bench.set(port.isPrimary, buses.length > 1 ? bus === 0 : random.chance());
    const names = Object.keys(writers);
    for (const round of range(buses.length)) {
      const tasks = names.map((name, i) => {
        const bus = (round + i) % buses.length;
        use(writers[name], bus);
        return write(bench, name, contents[bus][i], 500 + 71 * i);
      });
      await Promise.all(tasks);
    }
    for (const round of range(buses.length)) {
      const tasks = Object.keys(readers).map(async (name, i) => {
        const [bus, block, skip] = [(round + i) % buses.length, i % names.length, random.int(0, 20)];
        use(readers[name], bus);
        expect(await read(bench, name, 70 - skip, 500 + 71 * block + skip)).toEqual(contents[bus][block].slice(skip));
      });
      await Promise.all(tasks);
    }
    busesOf(bench.dut.params.spec).forEach(({ maxBurst }, i) => {
      const written = buses[i].memory.read(500n * 8n, 8);
      expect(Buffer.from(written).readBigUInt64LE()).toBe(contents[i][0][0]);
      expect(buses[i].traffic.longestBurst).toBe(maxBurst);
    });
  };
  await testModule(build(parameters), body, { stall: 30 });
});

describe.each([1, 4])('with bursts of %i', (primaryMaxBurst) => {
  test('readers share the bus by their weights', async () => {
    await testModule(build({ primaryMaxBurst }), async (bench, dut) => {
      attach(bench);
      await access(bench, 'RD_WEIGHT_1', 0x05010101);
      await access(bench, 'RD_WEIGHT_2', 0x01010102);
      const requests = bench.monitor(dut.buses[0].ar);
      await Promise.all([read(bench, 'CDMA_DAT', 400), read(bench, 'CDMA_WT', 400)]);
      expect(countIds(requests.slice(0, 98), [0, 1])).toEqual([70, 28]);
    });
  });

  test('writers share the bus by their weights, and a weight of 0 stops none', async () => {
    await testModule(build({ primaryMaxBurst }), async (bench, dut) => {
      attach(bench);
      await access(bench, 'WR_WEIGHT_0', 0x02000301);
      const requests = bench.monitor(dut.buses[0].aw);
      await Promise.all(['SDP', 'PDP', 'CDP'].map((client) => write(bench, client, range(200))));
      expect(countIds(requests.slice(0, 60), [0, 1, 2])).toEqual([30, 10, 20]);
    });
  });

  test.each([0, 5])('a limit of %i lets one more than that be in flight', async (limit) => {
    await testModule(build({ primaryMaxBurst }), async (bench, { buses: [bus] }) => {
      attach(bench, { latency: 40, writeLatency: 40 });
      await access(bench, 'LIMITS', limit | ((limit + 2) << 8));
      const [ar, r, aw, b] = [bus.ar, bus.r, bus.aw, bus.b].map((channel) => bench.monitor(channel));
      const reads = ['CDMA_DAT', 'PDP'].map((client) => read(bench, client, 24));
      await Promise.all([...reads, write(bench, 'SDP', range(24)), write(bench, 'CDP', range(24))]);
      const lastBeats = r.filter(({ value }) => value.last);
      expect([mostInFlight(ar, lastBeats), mostInFlight(aw, b)]).toEqual([limit + 1, limit + 3]);
    });
  });
});

test('after reset there is no limit, and the longest latency costs no rate', async () => {
  await testModule(build({ primaryLatency: 1440 }), async (bench) => {
    attach(bench, { writeLatency: 1440 });
    await Promise.all([read(bench, 'CDMA_WT', 3000), write(bench, 'SDP', range(3000))]);
    expect(bench.cycle).toBeLessThanOrEqual(3000 + 1440 + 5);
  });
});

test("each bus has its own registers, and IDLE tells of that bus's traffic", async () => {
  await testModule(build({ secondaryMemory: true }), async (bench) => {
    attach(bench);
    const status = async () => [await access(bench, 'STATUS'), await access(bench, 'STATUS', undefined, 1)];
    await access(bench, 'LIMITS', 0x0102, 1);
    expect([await access(bench, 'LIMITS'), await access(bench, 'LIMITS', undefined, 1)]).toEqual([0xffff, 0x0102]);
    for (const start of [() => read(bench, 'SDP', 1), () => write(bench, 'SDP', [1])]) {
      const done = start();
      await bench.tick(5);
      expect(await status()).toEqual([0x100, 0]);
      await done;
      expect(await status()).toEqual([0x100, 0x100]);
    }
  });
});

test.each([
  [{}, { SDP: 8, SDP_B: 2, PDP: 8, CDP: 8 }],
  [
    { primaryLatency: 300, primaryMaxBurst: 4 },
    { SDP: 8, SDP_B: 2, PDP: 8, CDP: 8 },
  ],
  [
    { primaryLatency: 300, primaryMaxBurst: 16, primaryDataBits: 32 },
    { SDP: 8, SDP_N: 4 },
  ],
  [
    { primaryLatency: 200, primaryMaxBurst: 8, primaryDataBits: 256, pdpThroughput: 8 },
    { PDP: 1, CDMA_DAT: 1, SDP_B: 2 },
  ],
])('clients at their own pace never wait, at the latency of %o', async (parameters, cyclesPerAtom) => {
  await testModule(build(parameters), async (bench, { readers }) => {
    attach(bench);
    const tasks = Object.entries(cyclesPerAtom).map(async ([client, period]) => {
      const { runs, atoms } = readers[client];
      const count = 1200 / period;
      await bench.send(runs, [{ address: 1, lastWord: count - 1 }]);
      // The clients all start at once, and slow each other until their buffers are full.
      await bench.tick(1000);
      for (let i = 0; i < count; i++) {
        bench.expect(atoms.valid, true);
        await bench.receive(atoms, 1);
        await bench.tick(period - 1);
      }
    });
    await Promise.all(tasks);
  });
});

test('nv_small needs under 30,000 bits of RAM, and a second bus of the same width adds none', () => {
  const ramBits = (parameters) =>
    elaborate(build(parameters)).memories.reduce((bits, { depth, width }) => bits + depth * width, 0);
  expect(ramBits({})).toBeGreaterThan(0);
  expect(ramBits({})).toBeLessThan(30_000);
  expect(ramBits({ secondaryMemory: true })).toBe(ramBits({}));
});

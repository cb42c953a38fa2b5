import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Module, type Testbench, testModule, type TestOptions } from 'burin';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../support.js';
import { Accumulator, AxiMaster, Buffer, Packet, Swap, TwoClocks, Unreset } from './modules.js';
import { portableTests } from './suite.js';

const folder = scratchFolder();
const packet = (tag: number) => ({ kind: 'data' as const, lanes: [1, 2, 3], tag });

async function failureOf<Top extends Module<unknown>>(
  top: Top,
  body: (bench: Testbench<Top>, dut: Top) => Promise<unknown>,
  options?: TestOptions,
) {
  const run = testModule(top, async (bench, dut) => void (await body(bench, dut)), options);
  return run.then(
    () => 'passed',
    (error) => `${error.kind ?? error.name}: ${error.message}`,
  );
}

describe('on the built-in simulator', () => portableTests('builtin'));

describe('time and tasks', () => {
  test('sends that follow one another leave no gap, and a monitor sees each cycle', () =>
    testModule(new Accumulator(), async (bench, dut) => {
      const seen = bench.monitor(dut.samples);
      for (const sample of [5, -2]) await bench.send(dut.samples, [sample]);
      await bench.tick(3);
      await bench.send(dut.samples, [7]);
      expect(seen.map(({ cycle, value }) => `${value}@${cycle}`)).toEqual(['5@0', '-2@1', '7@5']);
      bench.expect(dut.total, 10);
    }));

  test('tasks run side by side, and until() wakes on the first edge that satisfies it', () =>
    testModule(new Accumulator(), async (bench, dut) => {
      bench.fork(async () => {
        for (;;) await bench.send(dut.samples, [3]);
      });
      await bench.until(() => bench.get(dut.total) >= 30n);
      expect(bench.cycle).toBe(10);
    }));

  test('time stands still while a task awaits something else', () =>
    testModule(new Accumulator(), async (bench) => {
      await new Promise((resolve) => setTimeout(resolve, 5));
      await bench.tick(2);
      expect(bench.cycle).toBe(2);
    }));

  test('a reset clears the module and drops what was under way', () =>
    testModule(new Buffer({}), async (bench, dut) => {
      void bench.send(dut.in, [packet(1), packet(2)]);
      await bench.until(dut.out.valid);
      await bench.reset();
      await bench.expectIdle(dut.out);
      await Promise.all([bench.send(dut.in, [packet(3)]), bench.expectItems(dut.out, [packet(3)])]);
    }));

  test('an asynchronous reset acts at once, and a synchronous one at its edge', () =>
    testModule(new TwoClocks(), async (bench, dut) => {
      await bench.tick(5);
      bench.setReset(true);
      expect(dut.counts.map((count) => bench.get(count))).toEqual([0n, 5n]);
      bench.setReset(false, dut.clocks[0]);
      await bench.tick();
      expect(dut.counts.map((count) => bench.get(count))).toEqual([1n, 0n]);
    }));

  test('stalls start the module from a random state, and leave the data of the test alone', async () => {
    const seen: bigint[][] = [];
    const body = async (bench: Testbench<Unreset>, dut: Unreset) =>
      void seen.push([bench.get(dut.value), bench.draw(Packet).tag]);
    for (const stall of [0, 30]) await testModule(new Unreset(), body, { stall });
    expect([seen[0][0] === 0n, seen[1][0] === 0n, seen[0][1] === seen[1][1]]).toEqual([true, false, true]);
  });

  test('counts cover points of the module and of the test', () =>
    testModule(new Accumulator(), async (bench, dut) => {
      for (const sample of [-1, 2, -3, 0]) {
        bench.cover('negative sample', sample < 0);
        await bench.send(dut.samples, [sample]);
      }
      expect(['negative sample', 'a negative total', 'other'].map((text) => bench.coverCount(text))).toEqual([2, 1, 0]);
    }));

  test('writes a waveform, also of a run that fails', async () => {
    const wave = join(folder, 'run.vcd');
    await failureOf(new Accumulator(), (bench, dut) => bench.send(dut.samples, [85, -128]), { wave });
    expect(readFileSync(wave, 'utf8')).toMatch(/samples_data[^]*^b0*1010101 /m);
  });
});

describe('failures', () => {
  test('an expectation names the cycle, the part of the port and both values', async () => {
    const failure = await failureOf(new Swap(), async (bench, dut) => {
      bench.set(dut.in, packet(0));
      await bench.tick(4);
      bench.expect(dut.out, packet(0));
    });
    expect(failure).toBe('mismatch: cycle 4: out.lanes[0] is 3, expected 1');
  });

  test('a check compares by content', async () => {
    const check = (expected: unknown) =>
      failureOf(new Swap(), async (bench) => bench.check('sums', { low: [1n, 2n] }, { low: expected }));
    expect(await check(Uint8Array.of(1, 2))).toBe('passed');
    expect(await check([1, 3])).toBe('mismatch: cycle 0: sums.low[1] is 2, expected 3');
    expect(await check([1])).toBe('mismatch: cycle 0: sums.low.length is 2, expected 1');
  });

  test('expected items are checked even if the test forgets to wait', async () => {
    const failure = await failureOf(new Buffer({}), async (bench, dut) => {
      void bench.send(dut.in, [packet(1), packet(2)]);
      void bench.expectItems(dut.out, [packet(1), packet(9)]);
    });
    expect(failure).toBe('mismatch: cycle 2: out_data.tag is 2, expected 9 (item 2 of 2)');
  });

  test.each([
    ['ignoresReady', /^protocol: cycle \d+: out_\w+ (fell|changed) before out_ready had taken the transfer$/],
    ['ignoresValid', /^mismatch: cycle \d+: out_data/],
  ] as const)('a buffer that %s passes without stalls, and fails with them', async (fault, message) => {
    const packets = Array.from({ length: 30 }, (_, i) => packet(i));
    const body = (bench: Testbench<Buffer>, dut: Buffer) =>
      Promise.all([bench.send(dut.in, packets), bench.expectItems(dut.out, packets)]);
    expect(await failureOf(new Buffer({ fault }), body)).toBe('passed');
    expect(await failureOf(new Buffer({ fault }), body, { stall: 40 })).toMatch(message);
  });

  test('an item too many', async () => {
    const body = (bench: Testbench<Buffer>, dut: Buffer) =>
      Promise.all([bench.send(dut.in, [packet(1)]), bench.expectIdle(dut.out)]);
    expect(await failureOf(new Buffer({}), body)).toBe('mismatch: cycle 1: out_valid is true, expected false');
  });

  test('a hang says what each task waits for', async () => {
    const failure = await failureOf(new Buffer({}), (bench, dut) =>
      Promise.all([bench.send(dut.in, [packet(1), packet(2)]), bench.until(() => false, { description: 'luck' })]),
    );
    expect(failure).toBe(
      'hang: cycle 10001: hang while waiting for luck, and in to take item 2 of 2: nothing has moved since cycle 1',
    );
  });

  test('a long pause is no hang, but an endless test is', async () => {
    const pause = (bench: Testbench<Buffer>, dut: Buffer) =>
      Promise.all([bench.receive(dut.out, 1), bench.tick(300).then(() => bench.send(dut.in, [packet(1)]))]);
    expect(await failureOf(new Buffer({}), pause, { hangCycles: 100 })).toBe('passed');
    expect(await failureOf(new Buffer({}), (bench) => bench.tick(501), { maxCycles: 500 })).toMatch(/limit of 500/);
  });

  test("a forked task's error ends the test", async () => {
    const failure = await failureOf(new Accumulator(), async (bench) => {
      bench.fork(() => bench.tick(2).then(() => Promise.reject(new Error('from the fork'))));
      await bench.tick(100);
    });
    expect(failure).toBe('Error: from the fork');
  });

  test('misuse is named', async () => {
    const misuse = (body: (bench: Testbench<Accumulator>, dut: Accumulator) => unknown, options?: TestOptions) =>
      failureOf(new Accumulator(), async (bench, dut) => body(bench, dut), options);
    expect(await misuse((bench, dut) => bench.set(dut.total, 1))).toMatch(/total is an output .* cannot set it/);
    expect(await misuse((bench, dut) => bench.send(dut.samples, [128]))).toMatch(/samples_data is 128, but SInt\(8\)/);
    expect(await misuse((bench, dut) => bench.receive(dut.samples, 1))).toMatch(/can send .* but not receive/);
    expect(await misuse((bench) => bench.tick(0.5))).toMatch(/takes a whole number, not 0.5/);
    expect(await misuse(() => 0, { stall: 100 })).toMatch(/stall is 100, but must be from 0 to 99/);
  });
});

describe('an AXI memory', () => {
  const ADDRESS = 0x12_0000_0100n;

  test('serves reads after its latency', () =>
    testModule(new AxiMaster(), async (bench, dut) => {
      const { memory } = bench.attachMemory(dut.axi, { latency: 20 });
      memory.load(ADDRESS, Uint8Array.of(1, 2, 3, 4, 5));
      const [requests, beats] = [bench.monitor(dut.axi.ar), bench.monitor(dut.axi.r)];
      await bench.send(dut.reads, [{ addr: ADDRESS, len: 1, id: 3 }]);
      await bench.expectItems(dut.readData, [
        { data: 0x04030201, id: 3, last: false },
        { data: 5, id: 3, last: true },
      ]);
      expect(beats.map(({ cycle }) => cycle - requests[0].cycle)).toEqual([20, 21]);
    }));

  test('takes data before its address, and shows the strobed bytes only with the response', () =>
    testModule(new AxiMaster(), async (bench, dut) => {
      const { memory } = bench.attachMemory('axi');
      await bench.send(dut.writeData, [{ data: 0x44332211, strb: 0b1010, last: true }]);
      await bench.tick(5);
      await bench.send(dut.writes, [{ addr: ADDRESS, len: 0, id: 2 }]);
      await bench.tick(15);
      expect([...memory.read(ADDRESS, 4)]).toEqual([0, 0, 0, 0]);
      await bench.expectItems(dut.responses, [{ id: 2 }]);
      expect([...memory.read(ADDRESS, 4)]).toEqual([0, 0x22, 0, 0x44]);
    }));

  test('under stalls lets ids overtake one another, but keeps the order of each', () =>
    testModule(
      new AxiMaster(),
      async (bench, dut) => {
        const { memory } = bench.attachMemory(dut.axi);
        const words = Array.from({ length: 96 }, (_, i) => i);
        memory.load(0n, new Uint8Array(Uint32Array.from(words).buffer));
        const requests = Array.from({ length: 24 }, (_, i) => ({ addr: 16 * i, len: 3, id: i % 3 }));
        const [, beats] = await Promise.all([bench.send(dut.reads, requests), bench.receive(dut.readData, 96)]);
        const values = (id?: number) =>
          beats.filter((beat) => id === undefined || beat.id === BigInt(id)).map(({ data }) => Number(data));
        expect(values()).not.toEqual(words);
        for (const id of [0, 1, 2]) expect(values(id)).toEqual(words.filter((word) => (word >> 2) % 3 === id));
      },
      { stall: 30 },
    ));

  test('explains a hang', async () => {
    const failure = await failureOf(new AxiMaster(), async (bench, dut) => {
      bench.attachMemory(dut.axi);
      await bench.send(dut.writes, [{ addr: 0, len: 3, id: 0 }]);
      await bench.receive(dut.responses, 1);
    });
    expect(failure).toMatch(/item 1 of 1 from responses: .*; on axi, a write has 0 of its 4 beats$/);
  });
});

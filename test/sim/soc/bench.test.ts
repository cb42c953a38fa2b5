import { describe, expect, test } from 'vitest';
import type { Command } from '../../../sim/trace/index.js';
import { DONE, ENABLE, input, KEY, layer, STATUS } from './scrambler.js';
import { ONE_LAYER, type Setup, soundDesignTests, startBench, trace, TWO_LAYERS } from './suite.js';

const play = async (setup: Setup, played = ONE_LAYER) => (await startBench('builtin', setup)).play(played);
const read = (register: string): Command => ({ kind: 'read', register });

async function expectFailure(setup: Setup, failure: string, error: RegExp, played = ONE_LAYER) {
  const result = await play(setup, played);
  expect(result.error).toMatch(error);
  expect(result).toMatchObject({ pass: false, failure });
}

describe('sound hardware', () => {
  soundDesignTests('builtin');

  test.each([32, 512])('on a bus of %i bits, with addresses above 2^53', async (width) => {
    const high = 0xfedc_ba98;
    const played = trace(input(2048, (BigInt(high) << 32n) + 0x8000_0000n), ...layer(), DONE);
    expect(await play({ width, high, stall: 20 }, played)).toMatchObject({ pass: true, writeBeats: 32 });
  });

  test('each pair of bursts pays the latencies once', async () => {
    const [usual, slow] = [await play({}), await play({ latency: 1064, writeLatency: 116 })];
    expect(slow.cycles - usual.cycles).toBe(4 * 1100);
  });

  test('a slower host clock lengthens the programming, and a faster one shortens it', async () => {
    const programming = trace(...Array.from({ length: 100 }, () => read(KEY)));
    const cycles = [];
    for (const clockRatio of [0.31, 1, 2.7]) cycles.push((await play({ clockRatio }, programming)).simulatedCycles);
    expect(cycles).toEqual(cycles.toSorted((a, b) => b - a));
    expect(new Set(cycles).size).toBe(3);
  });

  test('the same seed gives the same run', async () => {
    const cycles = [];
    for (const seed of [5, 6, 5]) cycles.push((await play({ stall: 40, seed })).simulatedCycles);
    expect(cycles[2]).toBe(cycles[0]);
    expect(cycles[1]).not.toBe(cycles[0]);
  });

  test('a second trace without a reset finds the results of the first', async () => {
    const bench = await startBench('builtin');
    const first = bench.play(ONE_LAYER);
    const second = bench.play(trace(...layer({ source: 0x9000_0000 }), DONE));
    expect([first.pass, second.pass, second.cycles]).toEqual([true, true, first.cycles]);
    expect([...bench.memories.primary.read(0x9000_0000n, 3)]).toEqual([0, 7, 14]);
  });

  test('work that the trace does not wait for is still compared', async () => {
    const played = trace(input(), ...layer());
    expect(await play({}, played)).toMatchObject({ pass: true, writeBeats: 32 });
    await expectFailure({ fault: ['] ^ {', '] | {'] }, 'mismatch', /layer 1, byte 1 /, played);
  });

  test('polls, and reads of a status that depends on timing', async () => {
    const played = trace(input(), ...layer(), read(ENABLE), read(ENABLE), { kind: 'poll', register: STATUS, value: 1 });
    const { pass, reads, cycles } = await play({}, played);
    expect([pass, reads.map(({ value }) => value)]).toEqual([true, [1, 1]]);
    expect(cycles).toBeGreaterThan(380);
  });

  test('registers can be reached outside any trace', async () => {
    const bench = await startBench('builtin');
    bench.writeRegister(0x90c4, 0xdeadbeef, { nonPosted: true });
    expect([bench.readRegister(0x90c4), bench.readRegister(0xfff0)]).toEqual([0xdeadbeef, 0]);
  });

  test('a long silence after much reading is no hang', async () => {
    const played = trace(...layer({ pairs: 100 }), DONE, ...layer({ pairs: 1, delay: 400_000 }), DONE);
    expect((await play({}, played)).error).toBeUndefined();
  });
});

describe('the comparison', () => {
  test('names the layer, element, cycle and both values, also of a result that is overwritten', async () => {
    const played = trace(input(), ...layer({ key: 0x80 }), DONE, ...layer({ key: 1 }), DONE);
    const message =
      /^cycle \d+: layer 1, byte 0 \(0x90000000 in primary memory\): the RTL wrote 0x00 \(0\), the model 0x80 \(-128\)$/;
    await expectFailure({ fault: ['key[7:0]', "1'b0, key[6:0]"] }, 'mismatch', message, played);
  });

  test('finds a byte that only the RTL wrote', () =>
    expectFailure(
      { fault: ['target + base', "target + base + 32'd4096"] },
      'mismatch',
      /0x90001000 .*the model nothing/,
    ));

  test('finds a byte that only the model wrote', () =>
    expectFailure({ fault: ["{8{1'b1}}", "8'hbf"] }, 'mismatch', /layer 1, byte 6 .*RTL had written nothing/));

  test('finds an interrupt that does not wait for the write response', () =>
    expectFailure(
      { fault: ['if (responses[1])', 'if (sent[3] && writes[1])'], writeLatency: 50 },
      'mismatch',
      /byte 192 .*nothing by its interrupt/,
    ));

  test('finds an interrupt too many', () =>
    expectFailure(
      { fault: ["status <= 2'd1", "status <= 2'd3"] },
      'mismatch',
      /interrupt SDP_1 came 1 times.* 0 from/,
    ));

  test('finds a register that reads wrong', async () => {
    const stored = trace(...layer(), read(KEY), DONE);
    await expectFailure({ fault: ['? key :', '? ~key :'] }, 'mismatch', /SCALE reads 0xffffffaa .* 0x00000055/, stored);
    const settled = trace(...layer(), DONE, read(ENABLE));
    await expectFailure({ fault: ["{31'd0, busy}", "32'd1"] }, 'mismatch', /ENABLE reads 0x00000001/, settled);
  });

  test('reports a wrong CRC', () => {
    const played = trace(...TWO_LAYERS.commands.slice(1));
    return expectFailure({}, 'crc', /CRC of 256 bytes at 0xa0000000.*wrote what the golden model did/, played);
  });

  test('wrong programming is an input error', async () => {
    await expect(play({}, trace(...layer({ pairs: 0 }), DONE))).rejects.toMatchObject({
      name: 'InputError',
      message: 'SDP.D_DATA_CUBE_WIDTH must be 1 or more',
    });
  });
});

describe('faults that only stalls show', () => {
  test.each<[string, Setup['fault'], string, RegExp]>([
    ['replies taken to be in order', [/wire lane = .*/, 'wire lane = got0[2];'], 'mismatch', /the RTL wrote/],
    [
      'valid that falls',
      [
        /assign (\w+_ar)valid = .*\]/,
        'reg blink; always @(posedge dla_core_clk) blink <= !blink; $& && ($1ready || blink)',
      ],
      'protocol',
      /arvalid fell before \w+arready/,
    ],
    ['a payload that moves', [/ && \w+_w_wready\) sent/, ') sent'], 'protocol', /wdata changed before \w+wready/],
    [
      'no answer to a non-posted write',
      ['finished && is_write && is_nonposted', "1'b0"],
      'hang',
      /register port gave no answer/,
    ],
    ['a register without a reset', [" pair <= 32'd0; waited <= 32'd0;", " pair <= 32'd0;"], 'hang', /interrupt SDP_0/],
  ])('%s', async (_, fault, failure, error) => {
    expect((await play({ fault })).error).toBeUndefined();
    await expectFailure({ fault, stall: 50 }, failure, error, TWO_LAYERS);
  });
});

describe('protocol checks', () => {
  test.each<[string, Setup, Command[], RegExp]>([
    ['4 KiB', {}, layer({ source: 0xff0 }), /4-beat burst at 0xff0 on \w+araddr crosses a 4 KiB boundary/],
    ['alignment', {}, layer({ target: 0x104 }), /burst at 0x104 on \w+awaddr is not aligned to the bus's 8 bytes/],
    ['burst length', { longestBurst: 2 }, layer(), /is longer than the limit of 2/],
    [
      'early wlast',
      { fault: ["sent[1:0] == 2'd3", "sent[1:0] == 2'd2"] },
      layer(),
      /wlast was high on beat 3 of a burst of 4/,
    ],
    ['missing wlast', { fault: ["sent[1:0] == 2'd3", "1'b0"] }, layer(), /wlast was low on beat 4 of a burst of 4/],
    [
      'an answer to a posted write',
      { fault: [' && is_nonposted;', ';'] },
      layer(),
      /wr_complete was high, but no non-posted/,
    ],
    [
      'read data for a write',
      { fault: ['finished && !is_write', 'finished'] },
      layer(),
      /csb_valid was high, but no read/,
    ],
  ])('%s', (_, setup, commands, error) => expectFailure(setup, 'protocol', error, trace(...commands, DONE)));
});

describe('a hang ends by itself, and says what was awaited', () => {
  test('a silent bus', async () => {
    const { error, simulatedCycles } = await play({ fault: ["r_rready = 1'b1", "r_rready = 1'b0"] });
    expect(error).toMatch(
      /interrupt SDP_0, with layer 1, byte 0 .* unwritten: no memory transfer .*2 reads .*rready is low/,
    );
    expect(simulatedCycles).toBeLessThan(60_000);
  });

  test('a bus that is busy for ever', () =>
    expectFailure(
      { fault: ["pair <= pair + 32'd1;", ''], hangCycles: 1000 },
      'hang',
      /the bus is busy, but no result/,
    ));

  test('a poll', () => {
    const played = trace(...layer(), { kind: 'poll', register: ENABLE, value: 0, place: 'a.cfg:9' });
    const setup: Setup = { fault: ["{31'd0, busy}", "32'd1"], hangCycles: 1000 };
    return expectFailure(setup, 'hang', /SDP.D_OP_ENABLE to read 0x0, not 0x1 \(a.cfg:9\)/, played);
  });

  test('a register port that is never ready', () =>
    expectFailure({ fault: ['ready = !pending || finished', "ready = 1'b0"] }, 'hang', /did not take the request/));

  test('the limit on cycles', async () => {
    const { error, simulatedCycles } = await play({ maxCycles: 200 });
    expect([error, simulatedCycles]).toEqual([expect.stringContaining('the limit of 200 cycles'), 96 + 200]);
  });

  test('a trace on which the model hangs too', () =>
    expectFailure({}, 'hang', /on the golden model: .*SDP_0: nothing is enabled/, trace(DONE)));
});

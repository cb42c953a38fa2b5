import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch, start } from './support.js';

const COUNTER = `module top(input clock, output reg [31:0] count, output done);
  always @(posedge clock) count <= count + 1;
  assign done = count == 50000;
endmodule`;

test('a step runs to its limit or to a wake bit, and shows what the last edge saw', async () => {
  const pins = await start(COUNTER, ['clock']);
  const { simulation } = pins;
  simulation.wake[simulation.pins.get('done')!.offset] = 1;
  expect([simulation.step(1, 0, 10), simulation.step(0, 5, 10), simulation.step(1, 10, 10)]).toEqual([0, 5, 10]);
  expect([pins.sampled('count'), pins.get('count')]).toEqual([9n, 10n]);
  expect([simulation.step(1, Infinity, 10), pins.sampled('count')]).toEqual([49_991, 50_000n]);
});

test('clocks that rise together swap values, and each can run alone', async () => {
  const pins = await start(
    `module top(input a, b, output reg [3:0] x = 1, output reg [3:0] y = 2, output reg [3:0] late = 0);
      always @(posedge a) x <= y;
      always @(posedge b) y <= x;
      always @(negedge a) late <= late + x;
    endmodule`,
    ['a', 'b'],
  );
  const state = () => ['x', 'y', 'late'].map((name) => Number(pins.get(name)));
  expect(state()).toEqual([1, 2, 0]);
  pins.tick(1, 0b11);
  expect(state()).toEqual([2, 1, 2]);
  pins.tick(1, 0b10);
  expect(state()).toEqual([2, 2, 2]);
});

test('flip-flops behind a clock gate sample with the rest, and those on a divided clock after them', async () => {
  const pins = await start(
    `module gate(input clock, enable, output gated);
      reg open;
      always @* if (!clock) open = enable;
      assign gated = clock & open;
    endmodule
    module top(input clock, output reg [7:0] count, seen, back, edges, slow);
      wire gated;
      gate gate(.clock(clock), .enable(count[1]), .gated(gated));
      always @(posedge clock) begin count <= count + 1; back <= seen; end
      always @(posedge gated) begin seen <= count; edges <= edges + 1; end
      always @(posedge count[1]) slow <= count;
    endmodule`,
    ['clock'],
  );
  const trace = Array.from({ length: 7 }, () =>
    ['seen', 'back', 'edges', 'slow'].map((name, index) => pins.tick(index ? 0 : 1).get(name)).join(''),
  );
  expect(trace).toEqual(['0000', '0002', '2012', '3222', '3322', '3326', '6336']);
});

test('a flip-flop that reads its own clock sees it high', async () => {
  const pins = await start(
    'module top(input clock, output reg [1:0] y); always @(posedge clock) y <= y + clock; endmodule',
    ['clock'],
  );
  expect(pins.tick(3).get('y')).toBe(3n);
});

test('a reset from a synchronizer asserts at once, from any start, and releases on the clock', async () => {
  for (const randomSeed of [1, 2, 3, 4, 5, 6]) {
    const pins = await start(
      `module top(input clock, reset_n, test, output reg [7:0] count, output reg flag);
        reg [1:0] stages;
        always @(posedge clock or negedge reset_n) if (!reset_n) stages <= 0; else stages <= {stages[0], 1'b1};
        wire inner_n = test ? reset_n : stages[1], inner = !inner_n;
        always @(posedge clock or negedge inner_n) if (!inner_n) count <= 5; else count <= count + 1;
        always @(posedge clock, posedge inner) if (inner) flag <= 1; else flag <= 0;
      endmodule`,
      ['clock'],
      { randomSeed },
    );
    expect([pins.get('count'), pins.get('flag')]).toEqual([5n, 1n]);
    expect([pins.set({ reset_n: 1 }).tick(2).get('count'), pins.tick(2).get('count'), pins.get('flag')]).toEqual([
      5n,
      7n,
      0n,
    ]);
    expect([pins.set({ reset_n: 0 }).get('count'), pins.get('flag')]).toEqual([5n, 1n]);
  }
});

test('a memory returns the old word, takes slice writes in order, and ignores addresses beyond it', async () => {
  const pins = await start(
    `module top(input clock, whole, part, input [2:0] address, input [99:0] data, output reg [99:0] old, output [99:0] now);
      reg [99:0] words [1:5];
      always @(posedge clock) begin
        if (whole) words[address] <= data;
        if (part) words[address][67:60] <= 8'h0;
        old <= words[address];
      end
      assign now = words[address];
    endmodule`,
    ['clock'],
  );
  const all = (1n << 100n) - 1n;
  const holed = all ^ (0xffn << 60n);
  pins.set({ whole: 1, part: 1, address: 5, data: all }).tick();
  expect([pins.get('old'), pins.get('now')]).toEqual([0n, holed]);
  pins.set({ part: 0 }).tick();
  expect([pins.get('old'), pins.get('now')]).toEqual([holed, all]);
  for (const address of [0, 6, 7]) expect(pins.set({ address }).tick().get('now')).toBe(0n);
  expect(pins.set({ whole: 0, address: 1 }).get('now')).toBe(0n);
});

test('blocks see their own blocking assignments, unroll loops and hold what they leave unassigned', async () => {
  const pins = await start(`module top(input [7:0] a, input [1:0] mode, output reg [3:0] ones, output reg [7:0] held);
    integer i;
    always @(*) begin
      ones = 0;
      for (i = 0; i < 8; i = i + 1) if (a[i]) ones = ones + 1;
    end
    always @(a or mode) casez (mode) 2'b1?: held = a; 2'b01: held[3:0] = ones; endcase
  endmodule`);
  expect([pins.set({ a: 0xb5, mode: 3 }).get('held'), pins.get('ones')]).toEqual([0xb5n, 5n]);
  expect([
    pins.set({ a: 3, mode: 0 }).get('held'),
    pins.set({ mode: 1 }).get('held'),
    pins.set({ mode: 0, a: 0 }).get('held'),
  ]).toEqual([0xb5n, 0xb2n, 0xb2n]);
});

test('a seed sets all state without an initial value, and the same with a waveform', async () => {
  const text = `module top(input clock, output reg [69:0] loose, output reg [7:0] fixed = 9, output [69:0] word);
    reg [69:0] unseen, words [0:3];
    always @(posedge clock) begin loose <= loose; unseen <= loose; fixed <= 0; end
    assign word = words[2];
  endmodule`;
  const stateWith = async (options: object) => {
    const pins = await start(text, ['clock'], options);
    const state = ['loose', 'word', 'fixed'].map((name) => pins.get(name));
    pins.simulation.close();
    return state;
  };
  const first = await stateWith({ randomSeed: 1 });
  expect(await stateWith({})).toEqual([0n, 0n, 9n]);
  expect(await stateWith({ randomSeed: 1, waveFile: join(scratch, 'seeded.vcd') })).toEqual(first);
  expect((await stateWith({ randomSeed: 2 })).map((value, index) => value === first[index])).toEqual([
    false,
    false,
    true,
  ]);
  expect(first.every((value) => value < 1n << 70n)).toBe(true);
});

test('$display formats values, names its instance and ends the step', async () => {
  const { simulation } = await start(
    `module watch(input clock, input [7:0] n);
      always @(posedge clock) if (n >= 3) begin
        $write("in %m: %d|%0d|%d|%03d ", n, n, -$signed(n), n);
        $display("%h|%0b|%b|%s|100%%", {n, 64'hf}, n, n[2:0], "ok");
      end
    endmodule
    module top(input clock);
      reg [7:0] n = 0;
      always @(posedge clock) if (n < 3) n <= n + 1;
      watch first(.clock(clock), .n(n));
    endmodule`,
    ['clock'],
  );
  const line = 'in top.first:   3|3|  -3|003 03000000000000000f|11|011|ok|100%';
  expect([simulation.step(1, 100, 10), simulation.takeMessages(), simulation.takeMessages()]).toEqual([4, [line], []]);
  expect([simulation.step(1, 100, 10), simulation.takeMessages()]).toEqual([1, [line]]);
});

test('writes a waveform with the hierarchy', async () => {
  const waveFile = join(scratch, 'waves.vcd');
  const pins = await start(
    `module inner(input clock); reg [1:0] count = 0; always @(posedge clock) count <= count + 1; endmodule
     module top(input clock); inner one(.clock(clock)); endmodule`,
    ['clock'],
    { waveFile },
  );
  pins.tick(2).simulation.close();
  expect(readFileSync(waveFile, 'utf8').replaceAll('\n', ' ')).toBe(
    '$timescale 1ns $end $scope module top $end $var wire 1 ! clock $end $scope module one $end ' +
      '$var wire 1 ! clock $end $var wire 2 " count [1:0] $end $upscope $end $upscope $end $enddefinitions $end ' +
      '#0 0! b0 " #5 1! b1 " #10 0! #15 1! b10 " #20 ',
  );
});

test('reports clocks that never settle', async () => {
  const pins = await start(`module top(input go, output reg a, b);
    wire clock = go & (a == b);
    always @(posedge clock) a <= !a;
    always @(negedge clock) b <= !b;
  endmodule`);
  pins.get('a');
  expect(() => pins.set({ go: 1 }).get('a')).toThrow('top never settles');
});

import { expect, test } from 'vitest';
import { start } from './support.js';

const INPUTS = { u: 0xf0, s: -16, t: -3, n: 4, w: (1n << 99n) + 5n, v: -(1n << 70n) };
const DECLARATIONS = `input [7:0] u, input signed [7:0] s, input signed [3:0] t, input [6:0] n,
  input [99:0] w, input signed [99:0] v`;

/** The width assigned to, the expression, and its value. */
const CASES: [number, string, bigint | number][] = [
  [9, 'u + u', 0x1e0],
  [9, '{u + u}', 0xe0],
  [8, '(u + u) >> 1', 0x70],
  [8, '(u + u + 0) >> 1', 0xf0],
  [16, 's + t', -19],
  [16, 's + t + u', 0xf0 + 0xd + 0xf0],
  [16, 's[7:0]', 0xf0],
  [16, '-u', -0xf0],
  [16, 's >>> 2', -4],
  [16, "(s >>> 2) + 1'b0", 0x3c],
  [16, 's >> 2', 0x3ffc],
  [8, 's >>> n', -1],
  [8, 'u << t', 0],
  [1, 's < t', 1],
  [1, "t < 4'd5", 0],
  [1, "t < 4'sd5", 1],
  [16, 'n[2] ? t : s', -3],
  [16, 'n[2] ? t : u', 0xd],
  [16, '$signed(u) * t', 48],
  [16, "$signed(9'sd0 + s * s)", -256],
  [32, "$signed(17'sd0 + $signed(16'sd0 + s * $signed(n)) - t)", -61],
  [16, '$unsigned(t)', 0xd],
  [8, 's / t', 5],
  [8, 's % t', -1],
  [8, "u / (n - 7'd4)", 0],
  [8, '{&u, |u, ^u, ~&u, ~|u, ~^u, !u, u && n}', 0b01010101],
  [12, '{3{t}}', 0xddd],
  [12, '{{0{t}}, u}', 0xf0],
  [4, 'u[n +: 4]', 0xf],
  [4, 'u[n -: 4]', 0x8],
  [8, 'u[t +: 8]', 0x80],
  [4, 'u[n + 2 +: 4]', 0x3],
  [32, '2 ** n + t ** 3', -11],
  [32, '$clog2(17)', 5],
  [16, '"AB"', 0x4142],
  [8, "8'b1x1z_??01", 0xa1],
  [2, "{u[0] === 1'bx, u[0] !== 1'bz}", 0b01],
  [101, 'w + w', (1n << 100n) + 10n],
  [100, '0 - w', -INPUTS.w],
  [200, 'w * w', INPUTS.w ** 2n],
  [128, 'v * s', 1n << 74n],
  [100, 'w / 7', INPUTS.w / 7n],
  [100, 'v % 1000', INPUTS.v % 1000n],
  [100, 'v >>> (n * 17)', -4],
  [300, 'w << (n * 40)', INPUTS.w << 160n],
  [8, 'w[n * 23 +: 8]', 0x80],
  [3, '{v < s, w > v, ^w}', 0b101],
];

test.each(['as logic', 'folded to constants'])("follows the standard's widths and signs, %s", async (mode) => {
  const outputs = CASES.map(([width], index) => `output [${width - 1}:0] y${index}`);
  const tied = Object.entries(INPUTS).map(([name, value]) => `.${name}(100'd${BigInt.asUintN(100, BigInt(value))})`);
  const pins = await start(`
    module ${mode === 'as logic' ? 'top' : 'inner'}(${DECLARATIONS}, ${outputs});
      ${CASES.map(([, expression], index) => `assign y${index} = ${expression};`).join('\n')}
    endmodule
    module ${mode === 'as logic' ? 'unused' : 'top'}(${outputs});
      inner inner(${tied}, ${CASES.map((_, index) => `.y${index}(y${index})`)});
    endmodule`);
  if (mode === 'as logic') pins.set(INPUTS);
  expect(CASES.map(([, expression], index) => [expression, pins.get(`y${index}`)])).toEqual(
    CASES.map(([width, expression, value]) => [expression, BigInt.asUintN(width, BigInt(value))]),
  );
});

test('reads ascending and offset ranges, and drives slices and concatenations', async () => {
  const pins =
    await start(`module top(input [0:7] up, input [11:4] high, input [2:0] i, output [15:0] y, output [2:0] z);
    assign {y[15:12], z} = {up[0:3], up[i +: 2], high[i + 4]};
    assign y[3:0] = high[7:4], y[7:6] = up[i -: 2];
  endmodule`);
  pins.set({ up: 0b1011_0010, high: 0x5a, i: 3 });
  expect([pins.get('y'), pins.get('z')]).toEqual([0xb0can, 0b101n]);
});

test('passes parameters, and resizes at ports by the sign of what drives them', async () => {
  const pins = await start(`
    module scale #(parameter WIDTH = 4, parameter signed [3:0] BY = 1) (x, y);
      localparam TOP = 2 * WIDTH - 1;
      input signed [WIDTH-1:0] x;
      output [TOP:0] y;
      wire signed [TOP:0] y;
      assign y = x * BY;
    endmodule
    module top(input signed [2:0] a, output [31:0] y, output [3:0] z);
      (* keep *) scale #(.WIDTH(8), .BY(4'hd)) first(.x(-a), .y(y));
      scale #(6) second(a, z), third(.x(a), .y());
    endmodule`);
  expect([pins.set({ a: -4 }).get('y'), pins.get('z')]).toEqual([BigInt.asUintN(32, -12n), 0xcn]);
});

test('obeys directives, with BURIN_COVER defined and SYNTHESIS not', async () => {
  const text = `\`timescale 1ns/1ps
    \`default_nettype none
    \`define SEVEN 3'd7 // a remark
    module top(output [2:0] \\y ); /* \`ifdef in a comment */
    \`ifdef SYNTHESIS
      nonsense \`undefined
    \`elsif BURIN_COVER
      \`ifndef SYNTHESIS assign y = \`SEVEN; \`else assign y = 1; \`endif
    \`else
      assign y = 2;
    \`endif
    endmodule`;
  const windows = Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
  for (const saved of [text, `\ufeff${text}`, windows]) expect((await start({ 'top.v': saved })).get('y')).toBe(7n);
});

test('unties a false loop through the bits of one vector, also across modules', async () => {
  const pins = await start(`
    module pass(input [8:0] a, output [8:0] y); assign y = a; endmodule
    module top(input [7:0] a, b, output [8:0] sum);
      wire [8:0] carry, same;
      pass pass(.a(carry), .y(same));
      assign carry = {a & b | (a ^ b) & same[7:0], 1'b0};
      assign sum = a ^ b ^ carry;
    endmodule`);
  expect([pins.set({ a: 255, b: 1 }).get('sum'), pins.set({ a: 99, b: 77 }).get('sum')]).toEqual([256n, 176n]);
});

test('takes a chain of wires far longer than the call stack is deep', async () => {
  const links = Array.from({ length: 20_000 }, (_, index) => `wire [31:0] w${index + 1} = w${index} + w0;`);
  const pins = await start(
    `module top(input [31:0] w0, output [31:0] y); ${links.join('\n')} assign y = w20000; endmodule`,
  );
  expect(pins.set({ w0: 3 }).get('y')).toBe(60_003n);
});

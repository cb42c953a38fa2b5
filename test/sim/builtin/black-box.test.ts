import { expect, test } from 'vitest';
import { start } from './support.js';

const TOP = `module invert(input a, output y); assign y = !a; endmodule
module top(input clock, input [7:0] a, output [7:0] y);
  vendor #(.WIDTH(8)) box(.clock(clock), .a(a), .y(y));
endmodule`;

const VENDOR = `\`include "vendor.vh"
module vendor #(parameter WIDTH = 2) (input clock, input [WIDTH-1:0] a, output reg [WIDTH-1:0] y);
  function [WIDTH-1:0] twice(input [WIDTH-1:0] x); twice = \`DOUBLE(x); endfunction
  wire [WIDTH-1:0] flipped;
  reg [WIDTH-1:0] history [0:3];
  reg [1:0] turn = 0;
  genvar i;
  generate for (i = 0; i < WIDTH; i = i + 1) begin : lane
    invert invert(.a(a[i]), .y(flipped[WIDTH-1-i]));
  end endgenerate
  always @(posedge clock) begin
    turn <= turn + 1;
    history[turn] <= flipped;
    case (turn) 0: y <= #1 flipped; 1: y <= twice(flipped); 2: y <= history[0] + 1; endcase
    if (turn == 3) $display("wrapped at %0d", y);
  end
endmodule`;

test('a black box outside the subset is rewritten, with its parameters, includes and our modules', async () => {
  const files = { 'top.v': TOP, 'blackbox/vendor.v': VENDOR, 'blackbox/vendor.vh': '`define DOUBLE(x) ((x) << 1)\n' };
  const pins = (await start(files, ['clock'])).set({ a: 0b1111_1011 });
  expect([1, 2, 3, 4].map(() => pins.tick().get('y'))).toEqual([32n, 64n, 33n, 33n]);
  expect(pins.simulation.takeMessages()).toEqual(['wrapped at 33']);
});

test('a fault in a black box is reported at its line', async () => {
  const files = { 'top.v': TOP, 'blackbox/vendor.v': 'module vendor;\n  wire = ;\nendmodule' };
  await expect(start(files)).rejects.toThrow(/blackbox.vendor\.v:2: neither the built-in simulator nor Yosys can read/);
});

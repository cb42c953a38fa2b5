import { expect, test } from 'vitest';
import { InputError } from '../../../dsl/layout/index.js';
import { builtinSimulator } from '../../../sim/builtin/index.js';
import { start } from './support.js';

const LEAF = 'module leaf(input a, output y); assign y = a; endmodule';

test.each([
  ['assign y = b;', 'b is not declared'],
  ['assign y = a +;', "expected an expression, but found ';'"],
  ['assign y = a \u2013 1;', "expected ';', but found the character U+2013"],
  ["assign y = 4'b102;", "4'b102 has a digit that its base does not allow"],
  ['assign y = a; assign y[1] = 0;', 'y is driven both here and at'],
  ['assign a = 0;', 'a is not a wire that this module can drive'],
  ['assign y[a] = 0;', 'the part of y that is driven must be constant'],
  ['assign y = a[0:3];', 'this select of a[3:0] is reversed'],
  ['assign y = a[a:0];', 'this expression must be constant'],
  ['always @* y = a;', 'y is not a reg'],
  ['wire w; wire w;', 'w is declared twice'],
  ['reg [3:0] m [0:1]; assign y = m;', 'the memory m needs one index'],
  ['missing inner();', 'no file defines the module missing'],
  ['leaf inner(.b(a));', 'leaf has no port b'],
  ['leaf #(.N(1)) inner();', 'leaf has no parameter N'],
  ['top again();', 'the module top contains itself'],
  ['assign #1 y = a;', "a delay is outside the built-in simulator's subset"],
  ['generate endgenerate', "'generate' here is outside"],
  ['assign y = $random;', '$random is outside'],
  ['initial $display("hello");', 'printing in an initial block is outside'],
  ['always @(posedge a[0]) $display("%d");', 'no value is left for %d'],
  ['/* open', 'this comment never ends'],
  ['`ifdef A', 'this `ifdef has no `endif'],
  ['assign y = `WIDTH;', 'the macro `WIDTH is not defined'],
  [`assign y = ${'('.repeat(50_000)}a;`, 'nesting this deep is outside'],
])('refuses bad Verilog by file and line (%#)', async (line, cause) => {
  const failure = start(`module top(input [3:0] a, output [3:0] y);\n\n${line}\nendmodule\n${LEAF}`);
  await expect(failure).rejects.toThrow(InputError);
  await expect(failure).rejects.toThrow(`top.v:3: ${cause}`);
});

test('names every signal on a combinational loop', async () => {
  const failure = start({
    'leaf.v': LEAF,
    'top.v': `module top(input a, output [1:0] y);
      wire back;
      leaf inner(.a(y[1]), .y(back));
      assign y = {back & a, a};
    endmodule`,
  });
  await expect(failure).rejects.toThrow(
    /top\.v:4: combinational loop.*\n {2}top\.y\[1\] \(.*top\.v:4\)\n {2}top\.back \(.*top\.v:3\)\n {2}top\.inner\.y \(.*leaf\.v:1\)$/,
  );
});

test('names a missing file, top module or clock', async () => {
  await expect(builtinSimulator({ top: 'top', files: ['absent.v'], clocks: [] })).rejects.toThrow(
    'absent.v: cannot read',
  );
  await expect(start(LEAF)).rejects.toThrow('defines its top module, top');
  await expect(start('module top; endmodule', ['clock'])).rejects.toThrow('top has no one-bit input clock');
});

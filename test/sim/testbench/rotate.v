// Written as other people write Verilog: a parameter, a function, a loop and an old-style port list.
module rotate (clk, word, amount, rotated);
  parameter WIDTH = 8;
  input clk;
  input [WIDTH-1:0] word;
  input [3:0] amount;
  output [WIDTH-1:0] rotated;
  reg [WIDTH-1:0] rotated;

  function [WIDTH-1:0] left(input [WIDTH-1:0] value, input [3:0] count);
    integer i;
    begin
      left = value;
      for (i = 0; i < 15; i = i + 1) if (i < count) left = {left[WIDTH-2:0], left[WIDTH-1]};
    end
  endfunction

  always @(posedge clk) rotated <= left(word, amount);
endmodule

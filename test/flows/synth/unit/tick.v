module tick (
  input wire clk,
  output reg [1:0] count
);
  always @(posedge clk) count <= count + 2'd1;
endmodule

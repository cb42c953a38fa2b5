/**
 * The Verilog that surrounds a design under Icarus. It reads one request a line from standard input: the clock mask,
 * the cycle limit (0 to settle), the nanoseconds, the inputs and the wake mask. It answers on a pipe of its own with
 * the cycles run, the bytes printed so far, and the outputs in binary.
 */

import { totalWords } from '../pins.js';
import type { Pin, VerilogDesign } from '../simulator.js';

export const HARNESS_MODULE = 'burin_harness';

/** The bits of the harness's vectors, which mirror the shared words and are never empty. */
export function vectorBits(pins: readonly Pin[], direction: Pin['direction']): number {
  return 32 * Math.max(1, totalWords(pins.filter((pin) => pin.direction === direction)));
}

export function harnessSource({ top, clocks }: VerilogDesign, pins: readonly Pin[]): string {
  const firstOutput = totalWords(pins.filter(({ direction }) => direction === 'input'));
  const connection = ({ name, direction, width, offset }: Pin): string => {
    if (clocks.includes(name)) return `clocks[${clocks.indexOf(name)}]`;
    return direction === 'input'
      ? `inputs[${32 * offset} +: ${width}]`
      : `outputs[${32 * (offset - firstOutput)} +: ${width}]`;
  };

  return `\`timescale 1ps / 1ps
module ${HARNESS_MODULE};
  localparam STDIN = 32'h8000_0000, STDOUT = 32'h8000_0001;
  reg [31:0] clocks, mask, limit, nanoseconds, cycles;
  reg [${vectorBits(pins, 'input') - 1}:0] inputs, requested;
  wire [${vectorBits(pins, 'output') - 1}:0] outputs;
  reg [${vectorBits(pins, 'output') - 1}:0] sampled, wake;
  reg [8 * 4096 - 1:0] path;
  reg stop;
  time cycle_start = 0;
  integer answers, printed;

  ${top} ${top} (
${pins.map((pin) => `    .\\${pin.name} (${connection(pin)})`).join(',\n')}
  );

  task wait_until(input time moment);
    #(moment > $time ? moment - $time : 1);
  endtask

  initial begin
    if ($value$plusargs("answers=%s", path)) answers = $fopen(path, "w");
    if ($value$plusargs("wave=%s", path)) begin
      $dumpfile(path);
      $dumpvars(0, ${top});
    end
    // Lets every process of the design reach its event control before the first inputs arrive.
    #0;
    while ($fscanf(STDIN, "%h %h %h %h %h", mask, limit, nanoseconds, requested, wake) == 5) begin
      printed = $ftell(STDOUT);
      clocks = 0;
      inputs = requested;
      if (limit == 0) #1 sampled = outputs;
      stop = 0;
      for (cycles = 0; cycles < limit && !stop; cycles = cycles + 1) begin
        clocks = 0;
        wait_until(cycle_start + 500 * nanoseconds);
        sampled = outputs;
        clocks = mask;
        cycle_start = cycle_start + 1000 * nanoseconds;
        wait_until(cycle_start);
        stop = |(sampled & wake) === 1'b1 || $ftell(STDOUT) != printed;
      end
      $fflush(STDOUT);
      $fdisplay(answers, "%0d %0d %b", cycles, $ftell(STDOUT), sampled);
      $fflush(answers);
    end
    $finish(0);
  end
endmodule
\`timescale 1ns / 1ps
`;
}

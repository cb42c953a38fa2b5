import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { describeWith, OSU_LIBRARY } from '../../support/needs.js';
import { generated, LINK, run } from './support.js';

/** Lists the ends that have a path to be timed and those that should have one, then the paths between each two clocks. */
const analysis = (top: string) => `
read_liberty ${OSU_LIBRARY}
read_verilog build/yosys/${top}.v
link_design ${top}
source out/syn/sdc/${top}.sdc
check_setup -verbose -no_input_delay -no_output_delay -no_clock -multiple_clock -loops
proc list_ends {title args} {
  foreach end [find_timing_paths -group_count 1000000 {*}$args] {
    puts "$title [expr {[$end is_path_delay] ? "limited" : "timed"}] [get_full_name [[$end vertex] pin]]"
  }
}
list_ends end
foreach pin [concat [all_registers -data_pins] [all_registers -async_pins]] {
  if {[sta::pin_sim_logic_value $pin] eq "X"} { puts "expected [get_full_name $pin]" }
}
foreach port [all_outputs] { puts "expected [get_full_name $port]" }
foreach from [all_clocks] {
  foreach to [all_clocks] {
    if {$from eq $to} { list_ends within -from [all_registers -clock $from -clock_pins] -to $to; continue }
    list_ends crossing -from $from -to $to
    list_ends hold -path_delay min -from $from -to $to
  }
}
`;

function synthesise(folder: string, top: string) {
  const settings = { TOP: top, LIBERTY: OSU_LIBRARY, LATCH_CELL: 'LATCH CLK D Q' };
  expect(run('yosys', ['-q', '-c', 'out/syn/yosys.tcl'], folder, settings)).toMatchObject({ status: 0 });
}

function time(folder: string, top: string) {
  writeFileSync(join(folder, 'sta.tcl'), analysis(top));
  const { stdout, stderr } = run('sta', ['-no_splash', '-exit', 'sta.tcl'], folder, { CLOCK_PERIOD_bus_clk: '7' });
  const lines = (stdout + stderr).split('\n').filter(Boolean);
  const after = (prefix: string) => lines.flatMap((line) => (line.startsWith(prefix) ? line.slice(prefix.length) : []));
  const constrained = new Set([...after('end timed '), ...after('end limited ')]);
  return {
    complaints: lines.filter((line) => !/^(end|expected|within|crossing|hold) /.test(line)),
    constrained: constrained.size,
    unconstrained: after('expected ').filter((pin) => !constrained.has(pin)),
    loosened: after('within limited '),
    withoutException: [...after('crossing timed '), ...after('hold ')],
  };
}

describeWith(['yosys', 'sta', 'osu018'], 'OpenSTA, on the netlist of syn/yosys.tcl', () => {
  // The only pins that have no timed path are those that take the raw reset.
  const rawResets = (prefix: string) =>
    [0, 1].flatMap((sync) => [0, 1, 2].map((stage) => `${prefix}release_${sync}/sync/stage_${stage}_reg/R`));

  test.each([
    ['link', LINK, rawResets('crosser/')],
    ['crosser', LINK, rawResets('')],
    ['squarer', LINK, []],
    ['async_fifo', 'async_fifo_small', []],
  ])('finds every path of %s constrained, and an exception on the crossings alone', (top, spec, unconstrained) => {
    const folder = generated(['--spec', spec]);
    synthesise(folder, top);
    const { constrained, ...faults } = time(folder, top);
    expect(faults).toEqual({ complaints: [], unconstrained, withoutException: [], loosened: [] });
    expect(constrained).toBeGreaterThan(20);
  });

  test('finds a crossing, and an output, whose constraint is taken away', () => {
    const folder = generated(['--spec', 'async_fifo_small']);
    const sdc = join(folder, 'out/syn/sdc/async_fifo.sdc');
    writeFileSync(
      sdc,
      readFileSync(sdc, 'utf8').replace(/^burin_crossing register write_gray .*|^ {2}out_valid$/gm, ''),
    );
    synthesise(folder, 'async_fifo');
    const { withoutException, unconstrained } = time(folder, 'async_fifo');
    expect(withoutException).toContain('write_seen_sync_2/stage_0_reg/D');
    expect(unconstrained).toEqual(['out_valid']);
  });
});

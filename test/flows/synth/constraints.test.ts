import { expect, test } from 'vitest';
import { buildRtl } from '../../../flows/gen/rtl.js';
import { synthesisFiles } from '../../../flows/gen/syn/index.js';
import type { IntegrationOptions } from '../../../flows/gen/wrap.js';
import { type ResolvedSpec, resolveSpec } from '../../../flows/spec/index.js';
import { Bool, clockDomain, clockInput, delay, input, Module, output, reg } from '../../../index.js';
import link from './unit/link.js';

const LINK = { name: 'link', unit: link, spec: {} } as ResolvedSpec;
const withTop = (hardware: () => Module) => ({ ...LINK, unit: { ...link, hardware, partitions: [] } }) as ResolvedSpec;

/** The commands of each SDC file, after the procedures at its head. */
function constraints(resolved: ResolvedSpec, options?: IntegrationOptions) {
  const files = synthesisFiles(resolved, buildRtl(resolved, 'asic', options)).filter(({ path }) =>
    path.endsWith('.sdc'),
  );
  const commands = (text: string) =>
    text
      .slice(text.indexOf('# Clocks.'))
      .replace(/\n {2}|\n(?=\})/g, ' ')
      .split('\n')
      .filter((line) => /^\w/.test(line));
  return Object.fromEntries(files.map(({ path, text }) => [path.slice('sdc/'.length, -'.sdc'.length), commands(text)]));
}

const starting = (prefix: string, commands: string[]) =>
  commands.flatMap((line) => (line.startsWith(prefix) ? line.slice(prefix.length).trim() : []));

test('each crossing gets an exception, and a FIFO with one clock on both sides gets none', () => {
  const { link: top, crosser, squarer } = constraints(LINK);
  expect(starting('burin_crossing', top)).toEqual([
    'memory crosser/fifo_16/items/ram_0_0/words bus_clk core_clk',
    'register crosser/fifo_16/write_gray bus_clk core_clk',
    'register crosser/fifo_4/read_gray bus_clk core_clk',
    'register crosser/fifo_16/read_gray core_clk bus_clk',
    'memory crosser/fifo_4/items core_clk bus_clk',
    'register crosser/fifo_4/write_gray core_clk bus_clk',
    'register crosser/held core_clk bus_clk',
    'pin crosser/tick/count core_clk bus_clk',
  ]);
  expect(starting('burin_crossing', crosser)).toContain('register held near_clk far_clk');
  expect(starting('burin_crossing', squarer)).toEqual([]);
});

test("ports keep to their own clocks, and a partition's clock has the period of the top's that feeds it", () => {
  const { link: top, squarer } = constraints(LINK);
  expect(starting('burin_io_delay', top)).toEqual([
    'set_input_delay core_clk { in_valid in_data out_ready setting ram_power }',
    'set_output_delay core_clk { in_ready out_valid out_data }',
    'set_output_delay bus_clk { tick_seen square }',
  ]);
  expect(starting('set_false_path', top)).toEqual(['-from [get_ports reset_n]']);
  expect(starting('burin_limit', top)).toEqual(['$::burin_period(bus_clk) -from [get_ports button]']);
  expect(squarer[0]).toContain('set ::burin_period(clk) [burin_setting CLOCK_PERIOD_bus_clk ');
  expect(starting('burin_io_delay', squarer)[0]).toBe('set_input_delay clk { rst_n enable value }');
});

test("the word that a shallow FIFO shows belongs to the reader's clock", async () => {
  const { async_fifo: commands } = constraints(await resolveSpec('async_fifo_small'));
  expect(commands).toContain('burin_io_delay set_output_delay read_clk { out_valid out_data }');
  expect(commands).toContain('burin_crossing memory items write_clk read_clk');
});

test('a synchronous reset is timed, a design without a clock gets a virtual one, and a clock made inside is pointed out', () => {
  class Probe extends Module<'reset' | 'logic' | 'divider'> {
    clock = clockInput({ clock: this.params === 'logic' ? undefined : 'clk', resetStyle: 'syncHigh' });
    a = input(Bool);
    y = output(Bool);

    build() {
      if (this.params === 'logic') return this.y.set(this.a.not());
      if (this.params === 'reset') return this.y.set(delay(this.a, { reset: false }));
      const half = reg(Bool, { reset: false });
      half.set(half.not());
      clockDomain({ clock: half }).run(() => this.y.set(delay(this.a)));
    }
  }
  const of = (kind: Probe['params']) => constraints(withTop(() => new Probe(kind) as never)).probe;
  expect(starting('burin_io_delay', of('reset'))[0]).toBe('set_input_delay clk { clock_rst a }');
  expect(of('logic')).toContain('create_clock -name virtual_clock -period $::burin_period(virtual_clock)');
  expect(of('divider').join()).toContain('Warning: part of probe runs on a clock that comes from no pin');
  expect(of('reset').join()).not.toContain('Warning');
});

test('a list of partitions that names no module is refused', () => {
  const resolved = { ...LINK, unit: { ...link, partitions: ['Crosser'] } } as ResolvedSpec;
  expect(() => constraints(resolved)).toThrow('The partition Crosser is no module inside link. Did you mean crosser?');
});

test('NVDLA has five partitions, also inside a wrapper and under a prefix', async () => {
  const { n_NV_NVDLA_partition_o: others, ...rest } = constraints(await resolveSpec('nv_small'), {
    wrapper: 'apb',
    prefix: 'n_',
  });
  expect(Object.keys(rest).slice(1).sort()).toEqual([...'acmp'].map((letter) => `n_NV_NVDLA_partition_${letter}`));
  expect(starting('burin_crossing', others)).toHaveLength(6);
  expect(starting('burin_crossing', Object.values(rest)[0])).toHaveLength(6);
  expect(starting('set_false_path -from', others)).toEqual(
    ['dla_reset_rstn', 'direct_reset_', 'test_mode'].map((pin) => `[get_ports ${pin}]`),
  );
});

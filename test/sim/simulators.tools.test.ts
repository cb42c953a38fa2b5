import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { pinNamed, readPin, showPin, writePin } from '../../sim/pins.js';
import type { RunOptions } from '../../sim/simulator.js';
import { simulatorNamed } from '../../sim/simulators.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder, verilogIn } from './support.js';

const folder = scratchFolder();
const probe = verilogIn(
  folder,
  'probe',
  `module probe (
  input wire clk, input wire slow_clk, input wire reset_n,
  input wire [99:0] wide, input wire [39:0] odd__name,
  output wire [99:0] inverted, output wire [39:0] next, output wire hit,
  output reg [15:0] count, output reg [7:0] slow_count, output reg [63:0] never_reset
);
  assign inverted = ~wide;
  assign next = odd__name + 40'd1;
  assign hit = count == 16'd100;
  always @(posedge clk or negedge reset_n) if (!reset_n) count <= 16'd0; else count <= count + 16'd1;
  always @(posedge slow_clk or negedge reset_n) if (!reset_n) slow_count <= 8'd0; else slow_count <= slow_count + 8'd1;
  always @(posedge clk) if (wide[0]) never_reset[3:0] <= 4'd5;
\`ifdef BURIN_COVER
  always @(posedge clk) if (reset_n && count == 16'd300) $display("COVERED in %m: three hundred");
\`endif
endmodule
`,
  ['clk', 'slow_clk'],
);

async function start(name: string, options: RunOptions = {}) {
  const simulation = (await simulatorNamed(name)(probe, { waves: 'waveFile' in options })).start(options);
  onTestFinished(() => simulation.close());
  const get = (pin: string) => readPin(simulation.words, pinNamed(simulation, pin));
  const set = (pin: string, value: bigint) => writePin(simulation.words, pinNamed(simulation, pin), value);
  for (const level of [1n, 0n, 1n]) {
    set('reset_n', level);
    simulation.settle();
  }
  return { simulation, get, set };
}

afterEach(() => vi.unstubAllEnvs());

describeWith(['verilator', 'iverilog'], 'the external simulators', () => {
  describe.each(['verilator', 'icarus'])('%s', (name) => {
    test('carries wide values both ways', async () => {
      const { simulation, get, set } = await start(name);
      set('wide', 0x123456789abcdef0123456789n);
      set('odd__name', 0x12ffffffffn);
      simulation.settle();
      expect([get('inverted'), get('next')]).toEqual([0xedcba9876543210fedcba9876n, 0x1300000000n]);
    });

    test('steps the chosen clocks, and samples before the edge', async () => {
      const { simulation, get } = await start(name);
      expect([simulation.step(0b01, 7, 10), simulation.step(0b11, 3, 10)]).toEqual([7, 3]);
      expect([get('count'), get('slow_count')]).toEqual([9n, 2n]);
      simulation.settle();
      expect([get('count'), get('slow_count')]).toEqual([10n, 3n]);
    });

    test('stops for a wake bit and for a printed line', async () => {
      const { simulation } = await start(name);
      simulation.wake[pinNamed(simulation, 'hit').offset] = 1;
      expect(simulation.step(1, 1000, 10)).toBe(101);
      expect(simulation.takeMessages()).toEqual([]);
      expect(simulation.step(1, 1000, 10)).toBe(200);
      expect(simulation.takeMessages()).toEqual(['COVERED in probe: three hundred']);
      expect(simulation.step(1, 1000, 10)).toBe(1000);
    });

    test('keeps two runs of one build apart', async () => {
      const runs = [await start(name), await start(name)];
      runs[0].simulation.step(1, 301, 10);
      runs[1].simulation.step(1, 5, 10);
      expect(runs.map(({ simulation }) => simulation.takeMessages().length)).toEqual([1, 0]);
      runs[0].simulation.close();
      runs[1].simulation.settle();
      expect(runs[1].get('count')).toBe(5n);
      expect(() => runs[0].simulation.settle()).toThrow('The simulation is closed');
    });

    test('writes a waveform', async () => {
      const waveFile = join(folder, 'waves', `${name}.vcd`);
      const { simulation } = await start(name, { waveFile });
      simulation.step(1, 6, 10);
      simulation.close();
      const wave = readFileSync(waveFile, 'utf8');
      expect(wave).toMatch(/\$timescale\s+1ps/);
      expect(wave).toMatch(/\$var \w+ +16 \S+ count/);
      expect(wave).toMatch(/^#55000\n([^#].*\n)*b0*110 /m);
    });

    test('names the file and line of a syntax error', async () => {
      const broken = verilogIn(folder, 'broken', 'module broken (input wire clk);\n  assign = ;\nendmodule\n');
      await expect(simulatorNamed(name)(broken)).rejects.toMatchObject({
        name: 'InputError',
        message: expect.stringContaining('broken.v:2'),
      });
    });

    test('lets a black box include a file beside it, and notices when that changes', async () => {
      const box = join(folder, name, 'blackbox');
      mkdirSync(box, { recursive: true });
      writeFileSync(
        join(box, 'box.v'),
        '`include "k.vh"\nmodule box (output wire [7:0] k);\n  assign k = `K;\nendmodule\n',
      );
      for (const value of [3, 4]) {
        writeFileSync(join(box, 'k.vh'), `\`define K 8'd${value}\n`);
        const simulation = (
          await simulatorNamed(name)({ top: 'box', files: [join(box, 'box.v')], clocks: [] })
        ).start();
        simulation.settle();
        expect([...simulation.words]).toEqual([value]);
        simulation.close();
      }
    });

    test('survives a $finish', async () => {
      const text = 'module quits (input wire clk);\n  always @(posedge clk) $finish;\nendmodule\n';
      const simulation = (await simulatorNamed(name)(verilogIn(folder, 'quits', text))).start();
      expect(() => simulation.step(1, 5, 10)).toThrow(/stopped.*\$finish/);
      simulation.close();
    });

    test('refuses a clock that the design lacks', async () => {
      const build = simulatorNamed(name)({ ...probe, clocks: ['wide'] });
      await expect(build).rejects.toThrow('probe has no one-bit input wide to take its clock');
    });

    test('says what to install', async () => {
      vi.stubEnv('PATH', folder);
      await expect(simulatorNamed(name)(probe)).rejects.toMatchObject({
        name: 'InputError',
        message: expect.stringMatching(/not found on the PATH; install .*apt install (verilator|iverilog)/),
      });
    });
  });

  test('Verilator starts at 0, or at a state that the seed fixes', async () => {
    const states = [];
    for (const randomSeed of [undefined, 0, 1, 0])
      states.push((await start('verilator', { randomSeed })).get('never_reset'));
    expect(states[0]).toBe(0n);
    expect(new Set(states).size).toBe(3);
    expect(states[3]).toBe(states[1]);
  });

  test('Icarus marks the bits that are X', async () => {
    const { simulation, set } = await start('icarus');
    set('wide', 1n);
    simulation.step(1, 2, 10);
    expect(showPin(simulation, pinNamed(simulation, 'never_reset'))).toBe("64'hxxxxxxxxxxxxxxx5");
    expect(showPin(simulation, pinNamed(simulation, 'count'))).toBe("16'h0001");
  });
});

/** ABC's report of the longest path, under the names of the Verilog. */

import { stripVTControlCharacters } from 'node:util';
import type { Netlist } from './blif.js';
import type { CriticalPath } from './flows.js';
import type { SourceNames } from './source-names.js';

/** Undefined for a design with no logic to time. */
export function criticalPathIn(log: string, netlist: Netlist, names: SourceNames): CriticalPath | undefined {
  const text = stripVTControlCharacters(log);
  const delay = /Delay *= *([\d.]+) ps/.exec(text);
  const ends = /Start-point = \w+ \((.*)\)\.\s+End-point = \w+ \((.*)\)\./.exec(text);
  if (!delay || !ends) return undefined;

  const nameOf = (signal: string, side: 'inputs' | 'outputs'): string => {
    // Yosys spells a bit as `\name [3]` in its log, and as `name[3]` in the netlist.
    const spelled = signal.replace(/^\\| /g, '').replace(/[#=<>]/g, '?');
    const net = netlist.netNamed(spelled);
    if (net === undefined) return spelled;
    const states = netlist.cells.flatMap((cell) => (cell[side].includes(net) && names.stateIn(cell)) || []);
    return states[0] ?? names.port(net) ?? netlist.namesOf(net)[0] ?? spelled;
  };
  return {
    delayNs: Math.round(Number(delay[1])) / 1000,
    from: nameOf(ends[1], 'outputs'),
    to: nameOf(ends[2], 'inputs'),
    gates: [...text.matchAll(/Path *[1-9]\d* -- +\d+ : \d+ +\d+ (\S+)/g)].map(([, gate]) => gate),
  };
}

/** Counts a netlist's cells, in all and by engine. */

import type { Cell, Netlist } from './blif.js';
import type { Flow, SynthesisResult, Usage } from './flows.js';
import type { Library } from './liberty.js';
import type { SourceNames } from './source-names.js';

export interface Measuring {
  readonly flow: Flow;
  readonly library: Library | undefined;
  readonly netlist: Netlist;
  readonly names: SourceNames;
  /** Yosys's dump of the RAMs and latches. */
  readonly rams: string;
  /** The engine that a register or RAM lies in. */
  readonly engineOf: (path: string) => string;
}

type Rule = readonly [type: RegExp, resource: keyof Usage, amount?: number];

const GATES: readonly Rule[] = [
  [/^\$_\w*DFF/, 'flipFlops'],
  [/^\$_DLATCH/, 'latches'],
];

const RULES: Readonly<Record<Flow, readonly Rule[]>> = {
  generic: GATES,
  asic: GATES,
  xilinx: [
    [/^LUT[1-6]$/, 'luts'],
    [/^FD[CPRS]E/, 'flipFlops'],
    [/^LD[CP]/, 'latches'],
    [/^DSP48/, 'dsps'],
    [/^RAMB18/, 'blockRams', 0.5],
    [/^RAMB36/, 'blockRams'],
    [/^URAM/, 'ultraRams'],
    [/^(RAM\d|SRL)/, 'lutRams'],
  ],
  ice40: [
    [/^SB_LUT4$/, 'luts'],
    [/^SB_DFF/, 'flipFlops'],
    [/^SB_MAC16$/, 'dsps'],
    [/^SB_RAM40/, 'blockRams'],
  ],
  ecp5: [
    [/^LUT4$/, 'luts'],
    [/^CCU2C$/, 'luts', 2],
    [/^TRELLIS_FF$/, 'flipFlops'],
    [/^MULT18X18/, 'dsps'],
    [/^P?DPW?16KD$/, 'blockRams'],
    [/^TRELLIS_DPR16X4$/, 'lutRams'],
  ],
};

export function measure(measuring: Measuring): Usage & Pick<SynthesisResult, 'engines'> {
  const { flow, library, rams, engineOf } = measuring;
  const nothing = (): Usage => ({
    cells: 0,
    flipFlops: 0,
    latches: 0,
    ramBits: 0,
    ...(library && { area: 0 }),
    ...Object.fromEntries(RULES[flow].map(([, resource]) => [resource, 0])),
  });
  const total = nothing();
  const engines = new Map<string, Usage>();
  const count = (engine: string, resource: keyof Usage, amount = 1): void => {
    if (!engines.has(engine)) engines.set(engine, nothing());
    for (const usage of [total, engines.get(engine) as Usage]) usage[resource] = (usage[resource] ?? 0) + amount;
  };

  for (const [{ type }, engine] of ownersOfCells(measuring)) {
    count(engine, 'cells');
    const rule = RULES[flow].find(([pattern]) => pattern.test(type));
    if (rule) count(engine, rule[1], rule[2]);
    const cell = library?.cells.get(type);
    if (cell) count(engine, 'area', cell.area);
    if (cell && cell.kind !== 'logic') count(engine, cell.kind === 'latch' ? 'latches' : 'flipFlops');
  }
  for (const [, type, path, body] of rams.matchAll(/cell \$(\w+) \\?(\S+)\n([^]*?)\n\s*end$/gm)) {
    const parameter = (name: string): number => Number(new RegExp(`\\\\${name} (\\d+)`).exec(body)?.[1]);
    if (type === 'mem_v2') count(engineOf(path), 'ramBits', parameter('SIZE') * parameter('WIDTH'));
    // These devices have no latch. It becomes a loop through a LUT, which the netlist does not tell from others.
    else if (flow === 'ice40' || flow === 'ecp5')
      count(engineOf(/\\Q (?:\{ )?\\(\S+)/.exec(body)?.[1] ?? ''), 'latches', parameter('WIDTH'));
  }

  for (const usage of [total, ...engines.values()]) if (usage.area) usage.area = Number(usage.area.toFixed(3));
  const size = ({ area, luts, cells }: Usage): number => area ?? luts ?? cells;
  return {
    ...total,
    engines: [...engines].map(([name, usage]) => ({ name, ...usage })).sort((a, b) => size(b) - size(a)),
  };
}

/** A gate belongs to the engine whose register or RAM it feeds, or to the nearest of several. Dead cells are left out. */
function ownersOfCells({ netlist, names, engineOf }: Measuring): Map<Cell, string> {
  const drivers = new Map(netlist.cells.flatMap((cell) => cell.outputs.map((net) => [net, cell] as const)));
  const driversOf = (nets: readonly number[]): Cell[] => nets.flatMap((net) => drivers.get(net) ?? []);
  const live = new Set(driversOf(netlist.outputs));
  for (const cell of live) for (const driver of driversOf(cell.inputs)) live.add(driver);

  const owners = new Map<Cell, string>();
  for (const cell of live) {
    const state = names.stateIn(cell);
    if (state !== undefined) owners.set(cell, engineOf(state));
  }
  for (const [cell, engine] of owners)
    for (const driver of driversOf(cell.inputs)) if (!owners.has(driver)) owners.set(driver, engine);

  // What feeds only the top's outputs goes with what drives it. The cells nearest to the outputs came first.
  for (const cell of [...live].reverse()) {
    if (owners.has(cell)) continue;
    owners.set(cell, driversOf(cell.inputs).flatMap((driver) => owners.get(driver) ?? [])[0] ?? engineOf(''));
  }
  return owners;
}

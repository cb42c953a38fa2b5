/** Leads from the cells of a flat netlist back to the Verilog's registers, RAMs and instances. */

import type { Cell, Netlist } from './blif.js';
import type { Hierarchy } from './hierarchy.js';

export class SourceNames {
  constructor(
    private readonly netlist: Netlist,
    private readonly hierarchy: Hierarchy,
    private readonly top: string,
  ) {}

  /** The register bit that a cell holds, or the memory that it is part of, by its dotted path. */
  stateIn({ name, outputs }: Cell): string | undefined {
    for (const net of outputs) {
      const register = this.netlist.namesOf(net).find((each) => this.#isState(each));
      if (register) return register;
    }
    return this.#isState(name) ? name : undefined;
  }

  /** The name of a net that is a port of the top. */
  port(net: number): string | undefined {
    return this.netlist.namesOf(net).find((name) => !name.includes('.'));
  }

  /** The instances above a register or RAM, each with its module. A macro or a synchronizer counts as its parent's. */
  instancesAbove(path: string): { readonly name: string; readonly module: string }[] {
    const steps = path.split('.');
    const instances = this.hierarchy.modulesAlong(this.top, steps).map((module, i) => ({ name: steps[i], module }));
    return instances.filter(({ module }) => !this.hierarchy.isCell(module));
  }

  #isState(path: string): boolean {
    const steps = path.split('.');
    const modules = this.hierarchy.modulesAlong(this.top, steps);
    const module = this.hierarchy.module(modules.at(-1) ?? this.top);
    // Nothing is known of the inside of a black box, so all of it counts.
    return module?.registers.has(steps[modules.length]?.replace(/\[.*/, '')) ?? true;
  }
}

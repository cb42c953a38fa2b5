import { fail } from '../core/errors.js';
import type { Module } from '../core/module.js';
import { BODY } from '../core/walk.js';
import { isActiveLow } from '../netlist/body.js';
import type { Port } from '../netlist/definition.js';
import { objectionTo, snakeCase } from '../verilog/identifiers.js';

/** A module's pins. Their names are a contract, so one that Verilog cannot take is refused and never adjusted. */
export function namePorts(module: Module<unknown>): Port[] {
  const { ports, clocks, parent } = module[BODY];
  const taken = new Set<string>();
  return ports.map((port) => {
    const { name: given = '', nameIsFixed, role, width, signed = false, place } = port;
    const isLowReset = clocks.some(({ reset, style }) => reset === port && isActiveLow(style));
    const name = nameIsFixed ? given : module.pinName(snakeCase(given) + (isLowReset ? '_n' : ''));
    const objection = taken.has(name)
      ? 'another port has that name'
      : !parent && name === module.moduleName()
        ? 'Verilator refuses a top module with a pin of its own name'
        : objectionTo(name, !parent);
    if (objection) fail('ILLEGAL NAME', `A port cannot be named "${name}": ${objection}.`, place);
    taken.add(name);
    return { name, direction: role === 'input' ? 'input' : 'output', width, signed, present: true };
  });
}

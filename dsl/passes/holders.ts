/** Gives instances and memories their final names, which a design's list of memories and its Verilog must share. */

import type { Storage } from '../netlist/body.js';
import type { Definition, Instance, Logic } from '../netlist/definition.js';
import { Namespace, snakeCase } from '../verilog/identifiers.js';

const namesWithin = new WeakMap<Definition, ReadonlySet<string>>();

/** Lint objects to an instance that has the name of a signal inside it. */
function hidesSignal(definition: Definition, name: string): boolean {
  if (!namesWithin.has(definition)) {
    const { ports, logic } = definition;
    const signals = [...ports, ...(logic?.storages ?? [])].map(({ name = '' }) => name);
    namesWithin.set(definition, new Set([...signals, ...[...(logic?.names.values() ?? [])].map(snakeCase)]));
  }
  return namesWithin.get(definition)?.has(name) === true;
}

export function nameHolders(
  storages: readonly Storage[],
  instances: readonly Instance[],
  reserved: readonly string[],
): Pick<Logic, 'storages' | 'instances'> {
  const namespace = new Namespace(reserved);
  const instanceNames = namespace.claimAll(
    instances.map(({ name, definition }) => (hidesSignal(definition, snakeCase(name)) ? `u_${name}` : name)),
  );
  namespace.claimAll(storages.map(({ name = 'memory' }) => name)).forEach((name, i) => (storages[i].name = name));
  return { storages, instances: instances.map((instance, i) => ({ ...instance, name: instanceNames[i] })) };
}

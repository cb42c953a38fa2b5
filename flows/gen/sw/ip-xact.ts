/** The component in IP-XACT, IEEE 1685-2014. */

import { addressBitsOf, type Bus } from '../buses.js';
import {
  type BlockFacts,
  distinctNames,
  type Facts,
  type FieldFacts,
  hex,
  identifierFor,
  type Parameter,
} from '../facts.js';
import { render } from '../template.js';
import type { OutputFile } from '../tree.js';
import { oneLine, quoted } from './literals.js';

/** Arm's definitions. They have none for AXI4-Lite, which is AXI4 with fewer signals. */
const AXI4 = { type: 'AXI4', clock: 'ACLK', reset: 'ARESETn' };
const DEFINITIONS = { AXI4, 'AXI4-Lite': AXI4, APB: { type: 'APB4', clock: 'PCLK', reset: 'PRESETn' }, CSB: undefined };

const ACCESS: Readonly<Record<FieldFacts['access'], object>> = {
  readWrite: { access: 'read-write' },
  readOnly: { access: 'read-only', isVolatile: true },
  writeOnly: { access: 'write-only' },
  custom: { access: 'read-write', isVolatile: true, modifiedWriteValue: 'modify' },
  clearsOnOne: { access: 'read-write', isVolatile: true, modifiedWriteValue: 'oneToClear' },
};

const number = (value: number): string => `'h${hex(value)}`;

export function ipXactFile(facts: Facts): OutputFile {
  const { design, modules, face, buses } = facts.rtl;
  const reset = face?.reset.activeLow ? face.reset.pin : undefined;
  const text = render('ip-xact.xml', {
    library: identifierFor(facts.unit.name),
    name: facts.identifier,
    version: facts.generator.version,
    description: oneLine(`${facts.name}: ${facts.unit.description}`),
    top: design.name,
    buses: buses.flatMap((bus) => interfaceOf(bus, reset) ?? []),
    interrupt: face?.interrupt,
    addressSpaces: buses
      .filter(({ isMaster }) => isMaster)
      .map((bus) => ({
        name: bus.name,
        range: number(2 ** addressBitsOf(bus)),
        width: bus.signals.get('RDATA')?.width,
      })),
    blocks: named(facts.blocks).flatMap((block) => addressBlockOf(block) ?? []),
    ports: design.ports.map(({ name, direction, width }) => ({
      name,
      direction: direction === 'input' ? 'in' : 'out',
      left: width - 1,
    })),
    files: modules.map(({ path }) => `../rtl/${path}`),
    parameters: named(facts.parameters).map(({ name, value, description }) => ({
      name,
      description: description && oneLine(description),
      ...typedValue(value),
    })),
  });
  return { path: `${facts.identifier}.xml`, text };
}

function named<T extends { readonly name: string }>(things: readonly T[]): T[] {
  const claim = distinctNames();
  return things.map((thing) => ({ ...thing, name: claim(identifierFor(thing.name)) }));
}

function interfaceOf({ name, protocol, isMaster, clock, signals }: Bus, reset: string | undefined): object | undefined {
  const definition = DEFINITIONS[protocol];
  if (!definition) return undefined;
  const portMaps = [
    { logical: definition.clock, physical: clock },
    ...(reset ? [{ logical: definition.reset, physical: reset }] : []),
    ...[...signals].map(([logical, port]) => ({ logical, physical: port.name })),
  ];
  return { name, type: definition.type, isMaster, portMaps };
}

/** The standard allows no register without a field. */
function addressBlockOf({ name, base, registers }: BlockFacts): object | undefined {
  const present = named(registers).filter(({ fields }) => fields.length > 0);
  if (present.length === 0) return undefined;
  return {
    name,
    base: number(base),
    range: number(Math.max(...present.map(({ offset }) => offset)) + 4),
    registers: present.map(({ name, offset, fields }) => ({
      name,
      offset: number(offset),
      fields: named(fields).map((field) => ({ ...field, ...ACCESS[field.access], reset: number(field.reset) })),
    })),
  };
}

function typedValue(value: Parameter['value']): { type: string; value: string } {
  if (typeof value === 'boolean') return { type: 'bit', value: value ? '1' : '0' };
  if (typeof value !== 'string' && Number.isSafeInteger(Number(value)))
    return { type: 'longint', value: String(value) };
  return Number.isFinite(value)
    ? { type: 'real', value: String(value) }
    : { type: 'string', value: quoted(String(value)) };
}

/** What the header, IP-XACT, the core file and the data sheet all tell of a design. */

import { type Access, fieldMask, resetWord } from '../../dsl/layout/index.js';
import type { ProgrammingModel } from '../../sim/trace/device.js';
import type { ResolvedSpec } from '../spec/index.js';
import { inputJsonSchema, isRecord } from '../spec/shape.js';
import type { Manifest } from './manifest.js';
import type { Rtl } from './rtl.js';

export interface Parameter {
  /** The keys that lead to it in the spec, joined by dots. */
  readonly name: string;
  readonly value: string | number | bigint | boolean;
  readonly description: string | undefined;
}

export interface FieldFacts {
  readonly name: string;
  readonly lsb: number;
  readonly width: number;
  readonly mask: number;
  readonly reset: number;
  readonly isSigned: boolean;
  readonly access: Access | 'clearsOnOne';
}

export interface RegisterFacts {
  readonly name: string;
  /** In bytes, from its block's base and from the accelerator's. */
  readonly offset: number;
  readonly address: number;
  readonly reset: number;
  /** Lowest first. */
  readonly fields: readonly FieldFacts[];
}

export interface BlockFacts {
  readonly name: string;
  readonly base: number;
  /** By rising address, as the blocks are too. */
  readonly registers: readonly RegisterFacts[];
}

export type Heading = Pick<Manifest, 'name' | 'target' | 'wrapper' | 'prefix' | 'generator'>;

export interface Facts extends Heading {
  /** Tells this configuration from others, in characters that are safe in any language and in a file's name. */
  readonly identifier: string;
  readonly unit: { readonly name: string; readonly description: string };
  readonly rtl: Rtl;
  readonly parameters: readonly Parameter[];
  readonly blocks: readonly BlockFacts[];
  readonly interrupts: ProgrammingModel['interrupts'] | undefined;
}

export function factsOf({ unit, spec }: ResolvedSpec, heading: Heading, rtl: Rtl): Facts {
  const { name, prefix = '', wrapper } = heading;
  const programming = unit.kind === 'accelerator' ? unit.programmingModel(spec) : undefined;
  return {
    ...heading,
    identifier: identifierFor(prefix + name + (wrapper ? `_${wrapper}` : '')),
    unit: { name: unit.name, description: unit.description },
    rtl,
    parameters: parametersOf(spec, inputJsonSchema(unit.schema), []),
    blocks: programming ? blocksOf(programming) : [],
    interrupts: programming?.interrupts,
  };
}

export function identifierFor(text: string): string {
  return text.replace(/\W+/g, '_').replace(/^(?![A-Za-z])/, 'x');
}

/** Gives out names, with a number after any that it has given before. */
export function distinctNames(): (wish: string) => string {
  const taken = new Set<string>();
  return (wish) => {
    let name = wish;
    for (let copy = 2; taken.has(name); copy++) name = `${wish}_${copy}`;
    taken.add(name);
    return name;
  };
}

export function hex(value: number, digits = 1): string {
  return value.toString(16).padStart(digits, '0');
}

function parametersOf(value: unknown, schema: unknown, path: readonly string[]): Parameter[] {
  const { description, properties, items } = isRecord(schema) ? schema : ({} as Record<string, unknown>);
  if (typeof value === 'object' && value !== null) {
    return Object.entries(value).flatMap(([key, each]) =>
      parametersOf(each, isRecord(properties) ? properties[key] : { description, ...Object(items) }, [...path, key]),
    );
  }
  if (!['string', 'number', 'bigint', 'boolean'].includes(typeof value)) return [];
  return [{ name: path.join('.') || 'value', value, description } as Parameter];
}

function blocksOf({ registers: map, interrupts }: ProgrammingModel): BlockFacts[] {
  const blocks = Object.entries(map).map(([block, { base, registers }]) => ({
    name: block,
    base,
    registers: Object.entries(registers)
      .sort(([, a], [, b]) => a.offset - b.offset)
      .map(([name, register]) => ({
        name,
        offset: register.offset,
        address: base + register.offset,
        reset: resetWord(register),
        fields: Object.entries(register.fields)
          .sort(([, a], [, b]) => a.lsb - b.lsb)
          .map(([fieldName, field]): FieldFacts => {
            const { lsb, type, reset } = field;
            const isStatus = field.access === 'custom' && `${block}.${name}` === interrupts.status;
            const access = isStatus ? 'clearsOnOne' : field.access;
            const isSigned = type.kind === 'sint';
            return { name: fieldName, lsb, width: type.width, mask: fieldMask(field), reset, isSigned, access };
          }),
      })),
  }));
  return blocks.sort((a, b) => a.base - b.base);
}

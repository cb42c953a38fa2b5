/** The C header: nothing but macros, so that C of any age, C++ and an assembler's preprocessor can all read it. */

import { snakeCase } from '../../../dsl/verilog/identifiers.js';
import { distinctNames, type Facts, type FieldFacts, hex, identifierFor, type Parameter } from '../facts.js';
import { render } from '../template.js';
import type { OutputFile } from '../tree.js';
import { oneLine, quoted } from './literals.js';

const ACCESS: Readonly<Record<FieldFacts['access'], string>> = {
  readWrite: 'read-write',
  readOnly: 'read-only',
  writeOnly: 'write-only',
  custom: 'read-write, and changed by the hardware',
  clearsOnOne: 'write 1 to clear',
};

interface Macro {
  readonly name: string;
  readonly value: string;
  readonly note?: string;
}

const word = (value: number): string => `0x${hex(value, 8)}u`;

export function headerFile(facts: Facts): OutputFile {
  const { prefix = '', unit, parameters, blocks, interrupts } = facts;
  const stem = identifierFor(prefix + unit.name);
  const claim = distinctNames();
  const macro = (words: readonly string[], value: string, note?: string): Macro => ({
    name: claim(identifierFor([stem, ...words.map(snakeCase)].join('_')).toUpperCase()),
    value,
    note: note && commentText(note),
  });
  const group = (title: string, macros: readonly Macro[]): object => {
    const column = Math.max(...macros.map(({ name }) => name.length));
    return { title: commentText(title), macros: macros.map((each) => ({ ...each, name: each.name.padEnd(column) })) };
  };

  const guard = macro(['burin', 'h'], '').name;
  const specMacros = parameters.map(({ name, value, description }) =>
    macro(['param', name], valueText(value), description),
  );
  const interruptMacros = Object.entries(interrupts?.bits ?? {}).flatMap(([name, bit]) => [
    macro(['intr', name, 'bit'], String(bit)),
    macro(['intr', name, 'mask'], word(2 ** bit)),
  ]);
  const registerGroups = blocks.flatMap((block) => [
    group(`======== ${block.name} ========`, [macro([block.name, 'base'], word(block.base))]),
    ...block.registers.map(({ name, address, reset, fields }) =>
      group(`${block.name}.${name}`, [
        macro([block.name, name, 'addr'], word(address)),
        macro([block.name, name, 'reset'], word(reset)),
        ...fields.flatMap((field) => {
          const path = [block.name, name, field.name];
          return [
            macro([...path, 'shift'], String(field.lsb)),
            macro([...path, 'mask'], word(field.mask), ACCESS[field.access] + (field.isSigned ? ', signed' : '')),
          ];
        }),
      ]),
    ),
  ]);
  const groups = [
    ...(specMacros.length > 0 ? [group("The spec's parameters", specMacros)] : []),
    ...(interruptMacros.length > 0 ? [group(`Interrupts: the bits of ${interrupts?.status}`, interruptMacros)] : []),
    ...registerGroups,
  ];
  const title = commentText(`${facts.name}: ${unit.description}`);
  return { path: `${stem}.h`, text: render('header.h', { title, guard, groups, hasRegisters: blocks.length > 0 }) };
}

function commentText(text: string): string {
  return oneLine(text).replace(/\*(?=\/)|\/(?=\*)|\?(?=\?)/g, '$& ');
}

function valueText(value: Parameter['value']): string {
  if (typeof value === 'string') return quoted(value);
  if (typeof value === 'boolean') return value ? '1' : '0';
  if (typeof value === 'number' && !Number.isSafeInteger(value))
    return Number.isFinite(value) ? `(${value.toExponential()})` : quoted(String(value));
  // No type of C holds more than 64 bits.
  if (value >= 2n ** 64n || value <= -(2n ** 63n)) return quoted(String(value));
  if (value >= 2n ** 63n) return `${value}ull`;
  return value < 0 ? `(${value})` : String(value);
}

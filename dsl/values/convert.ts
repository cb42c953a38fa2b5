/** The rules by which a signal or a literal becomes a value of a given type. Nothing is lost on the way. */

import { activeContext } from '../core/context.js';
import { fail, nameOf, type ErrorCategory } from '../core/errors.js';
import { describeType, rangeOf, type Type } from '../layout/index.js';
import { constant, extend, type Node } from '../netlist/nodes.js';
import { NODES, partsOf, scalarsOf, type ScalarType } from './scalars.js';

interface Hardware {
  readonly type: Type;
  readonly [NODES]: readonly Node[];
}

const isHardware = (source: unknown): source is Hardware =>
  typeof source === 'object' && source !== null && NODES in source;

/** One node for each scalar of `type`. `targets` lend their names to an error message, or are words for its subject. */
export function convert(type: Type, source: unknown, targets: readonly Node[] | string = []): Node[] {
  const nodes: Node[] = [];
  const carry = activeContext()?.carry ?? ((node: Node): Node => node);

  const visit = (wanted: Type, given: unknown): void => {
    const refuse = (category: ErrorCategory, advice: string): never => {
      const subject = typeof targets === 'string' ? targets : describeTarget(targets[nodes.length], wanted);
      fail(category, `${subject} is ${describeType(wanted)}, but is given ${describeSource(given)}. ${advice}`.trim());
    };
    if (wanted.kind !== 'struct' && wanted.kind !== 'vec') {
      nodes.push(isHardware(given) ? fromSignal(wanted, given, carry, refuse) : fromLiteral(wanted, given, refuse));
      return;
    }
    const offered = partsOffered(wanted.kind, given) ?? refuse('TYPE MISMATCH', '');
    const parts = partsOf(wanted);
    const missing = parts.find(([name]) => !offered.has(name));
    if (wanted.kind === 'vec' && offered.size !== parts.length) refuse('TYPE MISMATCH', 'The lengths differ.');
    if (missing) refuse('PARTLY DRIVEN', `It lacks the field "${missing[0]}".`);
    if (offered.size > parts.length) refuse('LOST BITS', `It has more fields: ${[...offered.keys()].join(', ')}.`);
    for (const [name, part] of parts) visit(part, offered.get(name));
  };

  visit(type, source);
  return nodes;
}

/** `first` is the first scalar of what is wanted. */
function describeTarget(first: Node | undefined, wanted: Type): string {
  const name = first && nameOf(first);
  return name?.slice(0, name.length - (scalarsOf(wanted)[0]?.path.length ?? 0)) ?? 'The value wanted here';
}

function partsOffered(kind: 'struct' | 'vec', given: unknown): Map<string, unknown> | undefined {
  if (!isHardware(given)) {
    const fits = typeof given === 'object' && given !== null && Array.isArray(given) === (kind === 'vec');
    return fits ? new Map(Object.entries(given)) : undefined;
  }
  if (given.type.kind !== kind) return undefined;
  const parts: object = kind === 'vec' ? Reflect.get(given, 'elements') : given;
  return new Map(partsOf(given.type).map(([name]) => [name, Reflect.get(parts, name)]));
}

type Refuse = (category: ErrorCategory, advice: string) => never;

function fromSignal(wanted: ScalarType, given: Hardware, carry: (node: Node) => Node, refuse: Refuse): Node {
  const { kind, width } = given.type;
  if ((kind === 'uint' && wanted.kind === 'sint') || (kind === 'sint' && wanted.kind === 'uint')) {
    refuse(
      'MIXED SIGNS',
      kind === 'uint' ? 'Convert it with toSInt().' : 'Convert it with saturateUnsigned() or asUInt().',
    );
  }
  if (kind !== wanted.kind && !(kind === 'uint' && wanted.kind === 'bits'))
    refuse('TYPE MISMATCH', 'Convert it with as().');
  if (
    given.type.kind === 'enum' &&
    wanted.kind === 'enum' &&
    JSON.stringify(given.type.codes) !== JSON.stringify(wanted.codes)
  ) {
    refuse('TYPE MISMATCH', '');
  }
  if (width > wanted.width)
    refuse('LOST BITS', `Narrow it with truncate(${wanted.width}) or saturate(${wanted.width}).`);
  if (width < wanted.width && kind === 'bits') refuse('TYPE MISMATCH', `Widen it with extend(${wanted.width}).`);
  return extend(carry(given[NODES][0]), wanted.width, kind === 'sint');
}

function fromLiteral(wanted: ScalarType, given: unknown, refuse: Refuse): Node {
  if (wanted.kind === 'bool')
    return typeof given === 'boolean' ? constant(BigInt(given), 1) : refuse('TYPE MISMATCH', 'Give true or false.');
  if (wanted.kind === 'enum') {
    if (typeof given !== 'string' || !Object.hasOwn(wanted.codes, given))
      refuse('CONSTANT DOES NOT FIT', 'That is not a member.');
    return constant(BigInt(wanted.codes[given]), wanted.width, given);
  }
  if (typeof given !== 'number' && typeof given !== 'bigint') refuse('TYPE MISMATCH', '');
  if (typeof given === 'number' && !Number.isSafeInteger(given)) {
    refuse('CONSTANT DOES NOT FIT', 'Give a whole number, as a bigint from 2^53 upwards.');
  }
  const { min, max } = rangeOf(wanted);
  if (given < min || given > max) refuse('CONSTANT DOES NOT FIT', `It holds ${min} to ${max}.`);
  return constant(BigInt(given), wanted.width);
}

function describeSource(given: unknown): string {
  if (isHardware(given)) {
    const name = given[NODES].length === 1 ? nameOf(given[NODES][0]) : undefined;
    return name ? `${name}, which is ${describeType(given.type)}` : describeType(given.type);
  }
  if (Array.isArray(given)) return `an array of ${given.length}`;
  return typeof given === 'object' && given !== null
    ? 'an object'
    : typeof given === 'string'
      ? `"${given}"`
      : String(given);
}

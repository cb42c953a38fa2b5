/** Enters a module's parameters, nets, memories and ports in its scope. */
import { WIDEST_VALUE } from '../read/literals.js';
import { outsideSubset, VerilogError, type Place } from '../read/source.js';
import type { ItemOf, ModuleSyntax, Range } from '../read/syntax.js';
import { fold } from './constants.js';
import type { Bounds, Port } from './netlist.js';
import { widthOf, type Constant, type Named, type Scope } from './scope.js';
import { assignedTo, integerOf, sealed, size } from './sizing.js';
import { constant } from './values.js';

/** The values that an instance gives to parameters, by name or by position. */
export type Overrides = readonly (Constant & { readonly key: string | number })[];

const MOST_MEMORY_BYTES = 2 ** 30;

export function declareAll(module: ModuleSyntax, overrides: Overrides, usedAt: Place, scope: Scope): void {
  const parameters = module.items.filter((item) => item.kind === 'parameter');
  const open = parameters.filter(({ local }) => !local);
  const given = new Map<ItemOf<'parameter'>, Constant>();
  for (const override of overrides) {
    const { key } = override;
    const parameter = typeof key === 'number' ? open[key] : open.find(({ name }) => name === key);
    if (!parameter)
      throw new VerilogError(usedAt, `${module.name} has no parameter ${typeof key === 'number' ? key + 1 : key}`);
    given.set(parameter, override);
  }
  for (const parameter of parameters) declareParameter(parameter, given.get(parameter), scope);

  const declarations = new Map<string, ItemOf<'declaration'>>();
  for (const item of module.items) {
    if (item.kind === 'declaration') declarations.set(item.name, combine(declarations.get(item.name), item, scope));
  }
  const portNames = new Set(module.ports);
  for (const declaration of declarations.values()) {
    const { name, type, place } = declaration;
    if (type.direction && !portNames.has(name)) throw new VerilogError(place, `${name} is not in the list of ports`);
    declare(name, place, declaration.words ? memoryOf(declaration, scope) : netOf(declaration, scope), scope);
  }
  const portOf = (name: string): Port => {
    const [named, direction] = [scope.names.get(name), declarations.get(name)?.type.direction];
    if (named?.kind !== 'net' || !direction)
      throw new VerilogError(module.place, `the port ${name} needs 'input' or 'output'`);
    return { name, direction, net: named.net, signed: named.signed };
  };
  scope.netlist.ports.push(...module.ports.map(portOf));
}

function declare(name: string, place: Place, named: Named, scope: Scope): void {
  if (scope.names.has(name)) throw new VerilogError(place, `${name} is declared twice`);
  scope.names.set(name, named);
}

function boundsOf(range: Range | undefined, scope: Scope, most = WIDEST_VALUE): Bounds {
  if (!range) return { left: 0, right: 0 };
  const bounds = { left: integerOf(range.left, scope), right: integerOf(range.right, scope) };
  if (widthOf(bounds) > most)
    throw outsideSubset(range.left.place, `a range as long as [${bounds.left}:${bounds.right}]`);
  return bounds;
}

function declareParameter(
  { name, type, value, place }: ItemOf<'parameter'>,
  given: Constant | undefined,
  scope: Scope,
): void {
  const sized = given ? sealed(constant(given.value, given.width), given.signed) : size(value, scope);
  const bounds = type.range ? boundsOf(type.range, scope) : { left: sized.width - 1, right: 0 };
  const folded = constant(fold(assignedTo(widthOf(bounds), sized), place), widthOf(bounds));
  const signed = type.signed || (!type.range && sized.signed);
  declare(name, place, { kind: 'parameter', value: folded, bounds, signed }, scope);
}

/** `output x;` and `reg x;` together declare one signal. */
function combine(
  first: ItemOf<'declaration'> | undefined,
  second: ItemOf<'declaration'>,
  scope: Scope,
): ItemOf<'declaration'> {
  if (!first) return second;
  const { name, place } = second;
  const [a, b] = [first.type, second.type];
  if ((a.storage && b.storage) || (a.direction && b.direction))
    throw new VerilogError(place, `${name} is declared twice`);
  if (a.range && b.range && widthOf(boundsOf(a.range, scope)) !== widthOf(boundsOf(b.range, scope))) {
    throw new VerilogError(place, `${name} is declared with two widths`);
  }
  const [direction, storage, range] = [a.direction ?? b.direction, a.storage ?? b.storage, a.range ?? b.range];
  return { ...second, type: { direction, storage, range, signed: a.signed || b.signed } };
}

function netOf({ name, type, place }: ItemOf<'declaration'>, scope: Scope): Named {
  const bounds = boundsOf(type.range, scope);
  const [isVariable, isInput] = [type.storage === 'reg', type.direction === 'input'];
  if (isVariable && isInput) throw new VerilogError(place, `the input ${name} cannot be a reg`);
  return {
    kind: 'net',
    net: scope.addNet(widthOf(bounds), name, bounds),
    bounds,
    signed: type.signed,
    isVariable,
    isInput,
  };
}

function memoryOf({ name, type, words: range, place }: ItemOf<'declaration'>, scope: Scope): Named {
  if (type.storage !== 'reg' || type.direction) throw outsideSubset(place, 'an array of wires or ports');
  const bounds = boundsOf(type.range, scope);
  const words = boundsOf(range, scope, MOST_MEMORY_BYTES / (8 * Math.ceil(widthOf(bounds) / 64)));
  const memory = {
    name,
    width: widthOf(bounds),
    depth: widthOf(words),
    initial: new Map<number, bigint>(),
    writes: [],
  };
  return { kind: 'memory', memory, words, bounds, signed: type.signed };
}

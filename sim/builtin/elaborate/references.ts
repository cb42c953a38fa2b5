/** Names with their selects, as read and as assigned to. Bits outside a vector read as 0 and ignore writes. */
import { WIDEST_VALUE } from '../read/literals.js';
import { outsideSubset, VerilogError, type Place } from '../read/source.js';
import type { Expression, ExpressionOf } from '../read/syntax.js';
import { toNumber, tryFold } from './constants.js';
import type { Bounds } from './netlist.js';
import { widthOf, type Named, type Scope } from './scope.js';
import { integerOf, size } from './sizing.js';
import { constant, ones, operation, resize, slice, type Value } from './values.js';

/** `width` bits from bit `low + offset` up. `low` may be negative; `offset` is unsigned. */
export interface Part {
  readonly width: number;
  readonly low: number;
  readonly offset?: Value;
}

export interface Reference {
  readonly name: string;
  readonly named: Named;
  /** Which word of a memory, counted from 0. */
  readonly address?: Value;
  readonly part?: Part;
  readonly width: number;
  readonly place: Place;
}

export function resolveReference(expression: Expression, scope: Scope): Reference {
  const selects: ExpressionOf<'select'>[] = [];
  let base = expression;
  for (; base.kind === 'select'; base = base.from) selects.unshift(base);
  const { place } = expression;
  if (base.kind !== 'name')
    throw new VerilogError(place, 'only a signal, a part of one or a concatenation can be driven');
  const { name } = base;
  const named = scope.lookUp(name, place);
  let address: Value | undefined;
  if (named.kind === 'memory') {
    const word = selects.shift();
    if (!word || word.range) throw new VerilogError(place, `the memory ${name} needs one index, to choose a word`);
    const { low, offset } = locate(word.first, 1, -Math.min(named.words.left, named.words.right), 1, scope);
    address = offset ? plus(offset, low) : constant(BigInt(low), 64);
  }
  if (selects.length > 1) throw outsideSubset(place, 'a select of a select');
  const part = selects.length > 0 ? resolvePart(selects[0], name, named.bounds, scope) : undefined;
  return { name, named, address, part, width: part?.width ?? widthOf(named.bounds), place };
}

/** The references in the left side of an assignment, lowest bits first. */
export function resolveTargets(target: Expression, scope: Scope): Reference[] {
  if (target.kind !== 'concatenation') return [resolveReference(target, scope)];
  return target.parts.toReversed().flatMap((part) => resolveTargets(part, scope));
}

export const totalWidth = (targets: readonly Reference[]): number => targets.reduce((sum, { width }) => sum + width, 0);

/** Hands each target its share of a value that is as wide as all of them. */
export function distribute(
  targets: readonly Reference[],
  value: Value,
  assign: (target: Reference, share: Value) => void,
): void {
  let low = 0;
  for (const target of targets) {
    assign(target, slice(value, low, target.width));
    low += target.width;
  }
}

function plus(offset: Value, addend: number): Value {
  if (addend === 0) return offset;
  const width = Math.max(offset.width, 32) + 1;
  return operation('add', resize(offset, width, false), constant(BigInt(addend), width));
}

function resolvePart(
  { first, range, place }: ExpressionOf<'select'>,
  name: string,
  bounds: Bounds,
  scope: Scope,
): Part {
  const step = bounds.left >= bounds.right ? 1 : -1;
  const origin = -step * bounds.right;
  if (!range) return locate(first, step, origin, 1, scope);
  const second = integerOf(range.second, scope);
  const width = range.form === ':' ? step * (integerOf(first, scope) - second) + 1 : second;
  if (width < 1 || width > WIDEST_VALUE) {
    throw new VerilogError(
      place,
      `this select of ${name}[${bounds.left}:${bounds.right}] is reversed, empty or too wide`,
    );
  }
  if (range.form === ':') return { width, low: step * second + origin };
  const startsAtLowest = (range.form === '+:') === (step === 1);
  return locate(first, step, startsAtLowest ? origin : origin - width + 1, width, scope);
}

/** The part that starts at bit `step * index + origin`. */
function locate(index: Expression, step: 1 | -1, origin: number, width: number, scope: Scope): Part {
  const sized = size(index, scope);
  const value = sized.build(sized.width, sized.signed);
  const known = tryFold(value);
  if (known !== undefined) return { width, low: step * toNumber({ ...sized, value: known }) + origin };
  if (step === 1 && !sized.signed && origin <= 0 && origin >= -width) return { width, low: origin, offset: value };
  // Counted from `width` bits below the vector, an offset is negative, and so huge, only when the part is wholly outside.
  const wide = Math.max(value.width, 30) + 2;
  const start = constant(BigInt(origin + width), wide);
  return {
    width,
    low: -width,
    offset: operation(step === 1 ? 'add' : 'subtract', start, resize(value, wide, sized.signed)),
  };
}

export function readReference({ named, address, part }: Reference, scope: Scope): Value {
  let whole: Value;
  if (named.kind === 'memory')
    whole = { kind: 'read', width: named.memory.width, memory: named.memory, address: address! };
  else whole = named.kind === 'net' ? scope.read(named.net) : named.value;
  if (!part) return whole;
  if (!part.offset) return slice(whole, part.low, part.width);
  return slice(operation('shiftRight', slice(whole, part.low, whole.width - part.low), part.offset), 0, part.width);
}

/** A value moved to where it lands in the whole vector, and the mask of the bits that it covers there. */
export function position({ named, part }: Reference, value: Value): { data: Value; mask: Value } {
  const width = widthOf(named.bounds);
  const place = (placed: Value): Value => {
    if (!part) return placed;
    if (!part.offset) return slice(placed, -part.low, width);
    return slice(operation('shiftLeft', resize(placed, width - part.low, false), part.offset), -part.low, width);
  };
  return { data: place(value), mask: place(constant(ones(value.width), value.width)) };
}

/** Expression trees in which every width is explicit and nothing is signed but an operator. */
import type { Memory, Net, Register } from './netlist.js';

export type Bitwise = 'and' | 'or' | 'xor';
export type Arithmetic = 'add' | 'subtract' | 'multiply' | 'divide' | 'remainder' | 'divideSigned' | 'remainderSigned';
export type Shift = 'shiftLeft' | 'shiftRight' | 'shiftRightSigned';
export type Comparison = 'equal' | 'less' | 'lessSigned';
export type Operator = Bitwise | Arithmetic | Shift | Comparison;

export type Value = { readonly width: number } & (
  | { kind: 'constant'; value: bigint }
  | { kind: 'net'; net: Net; low: number }
  | { kind: 'register'; register: Register }
  | { kind: 'read'; memory: Memory; address: Value }
  | { kind: 'slice'; operand: Value; low: number }
  /** Lowest part first. */
  | { kind: 'join'; parts: readonly Value[] }
  | { kind: 'repeat' | 'signExtend' | 'parity'; operand: Value }
  | { kind: 'operation'; operator: Operator; left: Value; right: Value }
  | { kind: 'choice'; condition: Value; whenTrue: Value; whenFalse: Value }
);

export const ones = (width: number): bigint => (1n << BigInt(width)) - 1n;

export const constant = (value: bigint, width: number): Value => ({
  kind: 'constant',
  width,
  value: BigInt.asUintN(width, value),
});

export const TRUE = constant(1n, 1);

export const netValue = (net: Net): Value => ({ kind: 'net', width: net.width, net, low: 0 });

export function join(allParts: readonly Value[]): Value {
  const parts = allParts.filter((part) => part.width > 0);
  if (parts.length === 1) return parts[0];
  return { kind: 'join', width: parts.reduce((sum, part) => sum + part.width, 0), parts };
}

/** Bits that lie outside `operand`, at either end, are 0. */
export function slice(operand: Value, low: number, width: number): Value {
  if (low === 0 && width === operand.width) return operand;
  const [from, to] = [Math.max(low, 0), Math.min(low + width, operand.width)];
  if (from >= to) return constant(0n, width);
  if (to - from < width) {
    return join([constant(0n, from - low), slice(operand, from, to - from), constant(0n, low + width - to)]);
  }
  if (operand.kind === 'constant') return constant(operand.value >> BigInt(low), width);
  if (operand.kind === 'net') return { kind: 'net', width, net: operand.net, low: operand.low + low };
  if (operand.kind === 'join') return join(overlapping(operand.parts, low, width, slice));
  return { kind: 'slice', width, operand, low };
}

/** Maps the stretch of each part that lies within a range of their concatenation. */
export function overlapping<Part extends { readonly width: number }, Result>(
  parts: readonly Part[],
  low: number,
  width: number,
  map: (part: Part, low: number, width: number) => Result,
): Result[] {
  const results: Result[] = [];
  for (let index = 0, start = 0; index < parts.length && start < low + width; start += parts[index++].width) {
    const from = Math.max(low, start);
    const to = Math.min(low + width, start + parts[index].width);
    if (from < to) results.push(map(parts[index], from - start, to - from));
  }
  return results;
}

export function resize(operand: Value, width: number, signed: boolean): Value {
  if (operand.kind === 'constant')
    return constant(signed ? BigInt.asIntN(operand.width, operand.value) : operand.value, width);
  return signed && width > operand.width ? { kind: 'signExtend', width, operand } : slice(operand, 0, width);
}

export function operation(operator: Operator, left: Value, right: Value): Value {
  const compares = operator === 'equal' || operator === 'less' || operator === 'lessSigned';
  return { kind: 'operation', width: compares ? 1 : left.width, operator, left, right };
}

export const not = (operand: Value): Value => operation('xor', operand, constant(-1n, operand.width));

export const isNonzero = (operand: Value): Value =>
  operand.width === 1 ? operand : not(operation('equal', operand, constant(0n, operand.width)));

export function choice(condition: Value, whenTrue: Value, whenFalse: Value): Value {
  return { kind: 'choice', width: whenTrue.width, condition, whenTrue, whenFalse };
}

export function operandsOf(value: Value): readonly Value[] {
  switch (value.kind) {
    case 'constant':
    case 'net':
    case 'register':
      return [];
    case 'read':
      return [value.address];
    case 'join':
      return value.parts;
    case 'operation':
      return [value.left, value.right];
    case 'choice':
      return [value.condition, value.whenTrue, value.whenFalse];
    default:
      return [value.operand];
  }
}

/** The stretches of consecutive ones in a mask. */
export function runsOf(mask: bigint): { low: number; width: number }[] {
  const digits = mask.toString(2);
  return [...digits.matchAll(/1+/g)]
    .map(({ index, 0: run }) => ({ low: digits.length - index - run.length, width: run.length }))
    .reverse();
}

/** The standard's rules for the width and sign of expressions (IEEE 1364-2005, 5.4 and 5.5). */
import { WIDEST_VALUE } from '../read/literals.js';
import { outsideSubset, VerilogError } from '../read/source.js';
import type { Expression, ExpressionOf } from '../read/syntax.js';
import { foldSized, toNumber, tryFold } from './constants.js';
import type { Scope } from './scope.js';
import { readReference, resolveReference } from './references.js';
import {
  choice,
  constant,
  isNonzero,
  join,
  not,
  operation,
  resize,
  slice,
  type Operator,
  type Value,
} from './values.js';

/** An expression's own width and sign, and a way to build it at those that its context settles on. */
export interface Sized {
  readonly width: number;
  readonly signed: boolean;
  readonly build: (width: number, signed: boolean) => Value;
}

const WIDEST_DIVISION = 512;
const PLAIN: Record<string, Operator> = {
  '+': 'add',
  '-': 'subtract',
  '*': 'multiply',
  '&': 'and',
  '|': 'or',
  '^': 'xor',
};

/** A value whose inside no context can reach. */
export function sealed(value: Value, signed = false): Sized {
  return { width: value.width, signed, build: (width, extendsSign) => resize(value, width, extendsSign) };
}

const alone = ({ width, signed, build }: Sized): Value => build(width, signed);

export const selfDetermined = (expression: Expression, scope: Scope): Value => alone(size(expression, scope));
export const truthOf = (expression: Expression, scope: Scope): Value => isNonzero(selfDetermined(expression, scope));

export function integerOf(expression: Expression, scope: Scope): number {
  return toNumber(expression.kind === 'number' ? expression : foldSized(size(expression, scope), expression.place));
}

/** The right side of an assignment to `width` bits. */
export const assignedTo = (width: number, sized: Sized): Value =>
  slice(sized.build(Math.max(width, sized.width), sized.signed), 0, width);

export function size(expression: Expression, scope: Scope): Sized {
  switch (expression.kind) {
    case 'number':
      return sealed(constant(expression.value, expression.width), expression.signed);
    case 'string': {
      const bytes = Buffer.from(expression.text || '\0');
      return sealed(constant(BigInt(`0x${bytes.toString('hex')}`), 8 * bytes.length));
    }
    case 'name':
    case 'select': {
      const reference = resolveReference(expression, scope);
      return sealed(readReference(reference, scope), reference.named.signed && !reference.part);
    }
    case 'concatenation':
      return sealed(join(expression.parts.map((part) => selfDetermined(part, scope)).reverse()));
    case 'replication':
      return sizeReplication(expression, scope);
    case 'call':
      return sizeCall(expression, size(expression.operand, scope));
    case 'unary':
      return sizeUnary(expression.operator, size(expression.operand, scope));
    case 'binary':
      return sizeBinary(expression, size(expression.left, scope), size(expression.right, scope));
    case 'conditional': {
      const condition = truthOf(expression.condition, scope);
      return balanced(size(expression.whenTrue, scope), size(expression.whenFalse, scope), (a, b) =>
        choice(condition, a, b),
      );
    }
  }
}

function sizeReplication(expression: ExpressionOf<'replication'>, scope: Scope): Sized {
  const count = integerOf(expression.count, scope);
  const operand = selfDetermined(expression.operand, scope);
  const width = count * operand.width;
  if (count < 0 || width > WIDEST_VALUE)
    throw new VerilogError(expression.place, `cannot repeat a value ${count} times`);
  return sealed(width === 0 ? constant(0n, 0) : { kind: 'repeat', width, operand });
}

function sizeCall({ name, place }: ExpressionOf<'call'>, operand: Sized): Sized {
  if (name !== '$clog2') return sealed(alone(operand), name === '$signed');
  const { value } = foldSized(operand, place);
  return sealed(constant(value > 1n ? BigInt((value - 1n).toString(2).length) : 0n, 32), true);
}

/** An operator whose result has its operand's type. */
function around(operand: Sized, apply: (value: Value, signed: boolean) => Value): Sized {
  return {
    width: operand.width,
    signed: operand.signed,
    build: (width, signed) => apply(operand.build(width, signed), signed),
  };
}

/** An operator whose operands and result share one type. */
function balanced(left: Sized, right: Sized, apply: (left: Value, right: Value, signed: boolean) => Value): Sized {
  return {
    width: Math.max(left.width, right.width),
    signed: left.signed && right.signed,
    build: (width, signed) => apply(left.build(width, signed), right.build(width, signed), signed),
  };
}

function sizeUnary(operator: string, operand: Sized): Sized {
  if (operator === '+') return operand;
  if (operator === '-') return around(operand, (value) => operation('subtract', constant(0n, value.width), value));
  if (operator === '~') return around(operand, not);
  const value = alone(operand);
  let reduced: Value;
  if (operator.includes('&')) reduced = operation('equal', value, constant(-1n, value.width));
  else if (operator.includes('^')) reduced = { kind: 'parity', width: 1, operand: value };
  else reduced = isNonzero(value);
  return sealed(/[~!]/.test(operator) ? not(reduced) : reduced);
}

const hasUnknownBits = (operand: Expression): boolean =>
  operand.kind === 'number' && (operand.wildX | operand.wildZ) !== 0n;

function sizeBinary(expression: ExpressionOf<'binary'>, left: Sized, right: Sized): Sized {
  const { operator, place } = expression;
  // No two-state value is identical to an X or a Z.
  if ((operator === '===' || operator === '!==') && [expression.left, expression.right].some(hasUnknownBits)) {
    return sealed(constant(operator === '===' ? 0n : 1n, 1));
  }
  switch (operator) {
    case '^~':
    case '~^':
      return balanced(left, right, (a, b) => not(operation('xor', a, b)));
    case '/':
    case '%':
      return balanced(left, right, (a, b, signed) => {
        if (a.width > WIDEST_DIVISION) throw outsideSubset(place, `a division of over ${WIDEST_DIVISION} bits`);
        return operation(`${operator === '/' ? 'divide' : 'remainder'}${signed ? 'Signed' : ''}`, a, b);
      });
    case '&&':
    case '||':
      return sealed(operation(operator === '&&' ? 'and' : 'or', isNonzero(alone(left)), isNonzero(alone(right))));
    case '<<':
    case '<<<':
    case '>>':
    case '>>>':
      return around(left, (value, signed) => shift(operator, value, signed, alone(right)));
    case '**':
      return around(left, (base, signed) => power(expression, base, signed, right));
    default:
      if (operator in PLAIN) return balanced(left, right, (a, b) => operation(PLAIN[operator], a, b));
      return sealed(alone(balanced(left, right, (a, b, signed) => compare(operator, a, b, signed))));
  }
}

function compare(operator: string, left: Value, right: Value, signed: boolean): Value {
  const less = signed ? 'lessSigned' : 'less';
  if (operator === '<') return operation(less, left, right);
  if (operator === '>') return operation(less, right, left);
  if (operator === '>=') return not(operation(less, left, right));
  if (operator === '<=') return not(operation(less, right, left));
  return operator[0] === '!' ? not(operation('equal', left, right)) : operation('equal', left, right);
}

function shift(operator: string, value: Value, signed: boolean, amount: Value): Value {
  const { width } = value;
  const keepsSign = operator === '>>>' && signed;
  const known = tryFold(amount);
  if (known === undefined) {
    return operation(operator[0] === '<' ? 'shiftLeft' : keepsSign ? 'shiftRightSigned' : 'shiftRight', value, amount);
  }
  const distance = Math.min(Number(known), keepsSign ? width - 1 : width);
  if (keepsSign) return resize(slice(value, distance, width - distance), width, true);
  return slice(value, operator[0] === '<' ? -distance : distance, width);
}

function power({ place }: Expression, base: Value, signed: boolean, exponent: Sized): Value {
  const knownBase = tryFold(base);
  const knownExponent = tryFold(alone(exponent));
  // A negative exponent gives 0, and so does the shift, once its sign is spread far enough.
  if (knownBase === 2n && !(signed && base.width === 2)) {
    return shift('<<', constant(1n, base.width), false, exponent.build(Math.max(32, exponent.width), exponent.signed));
  }
  const count = knownExponent === undefined ? -1 : toNumber({ ...exponent, value: knownExponent });
  if (count < 0 || count > 256)
    throw outsideSubset(place, 'a power that has neither base 2 nor a small constant exponent');
  let product = constant(1n, base.width);
  for (let factor = 0; factor < count; factor++) product = operation('multiply', product, base);
  return product;
}

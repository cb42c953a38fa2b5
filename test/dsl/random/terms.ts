/** Every operator twice over: as hardware, and as arithmetic on BigInt that knows nothing of the netlist. */

import { concat, countTrue, indexOfFirst, literal, mux, select, SInt, sum, UInt, Vec, Bool } from 'burin';

/** The operators under test are checked at run time, whatever their types say. */
export type Hardware = any; // eslint-disable-line @typescript-eslint/no-explicit-any

/** A class, so that no variable here names the signals that it holds. */
export class Term {
  constructor(
    readonly signed: boolean,
    readonly width: number,
    readonly operands: Term[],
    readonly value: (...operands: bigint[]) => bigint,
    readonly build: (...operands: Hardware[]) => Hardware,
  ) {}

  get type() {
    return this.signed ? SInt(this.width) : UInt(this.width);
  }
}

/** The choices that make a circuit. */
export interface Dice {
  below(count: number): number;
  width(): number;
  /** An earlier term, most often a recent one. */
  term(): Term;
  bits(width: number): bigint;
}

export const wrapped = (value: bigint, width: number, signed: boolean) =>
  signed ? BigInt.asIntN(width, value) : BigInt.asUintN(width, value);

const clamped = (value: bigint, width: number, signed: boolean) => {
  const high = width === 0 ? 0n : 2n ** BigInt(signed ? width - 1 : width) - 1n;
  const low = signed && width > 0 ? -high - 1n : 0n;
  return value < low ? low : value > high ? high : value;
};

function rounded(value: bigint, amount: bigint, rounding: string) {
  if (amount > 2000n) return 0n;
  const floor = value >> amount;
  const excess = 2n * (value - (floor << amount)) - (1n << amount);
  const tieGoesUp = rounding === 'halfUp' || (rounding === 'halfAway' ? value > 0n : floor % 2n !== 0n);
  return excess > 0n || (excess === 0n && tieGoesUp) ? floor + 1n : floor;
}

const onesIn = (value: bigint, width: number) =>
  [...BigInt.asUintN(width, value).toString(2)].filter((digit) => digit === '1').length;

export const constantOf = (value: bigint, width: number, signed: boolean): Term =>
  new Term(
    signed,
    width,
    [],
    () => wrapped(value, width, signed),
    () => literal(signed ? SInt(width) : UInt(width), wrapped(value, width, signed)),
  );

/** `term`, cut or extended to `width` bits, and read with this sign. */
export const recast = (term: Term, signed: boolean, width = term.width): Term =>
  new Term(
    signed,
    width,
    [term],
    (a) => wrapped(a, width, signed),
    (a) => (signed ? a.truncate(width).asSInt() : a.truncate(width).asUInt()),
  );

export const atMost = (term: Term, signed: boolean, width: number) =>
  term.signed === signed && term.width <= width ? term : recast(term, signed, Math.min(width, term.width));

const flag = (operands: Term[], holds: (...values: bigint[]) => boolean, build: Term['build']) =>
  new Term(
    false,
    1,
    operands,
    (...values) => BigInt(holds(...values)),
    (...signals) => build(...signals).asUInt(),
  );

type Maker = (a: Term, dice: Dice) => Term;

const partner = (a: Term, dice: Dice, widest = Infinity) =>
  dice.below(3) === 0
    ? constantOf(dice.bits(a.width), Math.min(a.width, widest), a.signed)
    : atMost(dice.term(), a.signed, widest);

const binary =
  (
    method: string,
    width: (a: number, b: number, signed: boolean) => number,
    value: Term['value'],
    signed?: boolean,
  ): Maker =>
  (a, dice) => {
    const b = partner(a, dice);
    const [left, right] = dice.below(4) === 0 ? [b, a] : [a, b];
    return new Term(signed ?? a.signed, width(left.width, right.width, a.signed), [left, right], value, (x, y) =>
      x[method](y),
    );
  };

const wrapping =
  (method: string, value: Term['value']): Maker =>
  (a, dice) =>
    new Term(
      a.signed,
      a.width,
      [a, partner(a, dice, method.endsWith('Wrap') ? Infinity : a.width)],
      (x, y) => wrapped(value(x, y), a.width, a.signed),
      (x, y) => x[method](y),
    );

const comparing =
  (method: string, holds: (a: bigint, b: bigint) => boolean): Maker =>
  (a, dice) =>
    flag(
      [a, partner(a, dice)].sort(() => dice.below(2) - 0.5),
      holds,
      (x, y) => x[method](y),
    );

const narrower = (a: Term, dice: Dice) => (dice.below(4) === 0 ? dice.width() : dice.below(a.width + 1));
const amountFor = (dice: Dice) => atMost(dice.term(), false, dice.below(8) === 0 ? 32 : dice.below(9));
const roundingFor = (dice: Dice) => ['halfAway', 'halfUp', 'halfEven'][dice.below(3)];
export const conditionFor = (dice: Dice) => recast(dice.term(), false, 1);
const several = (a: Term, dice: Dice, count: number) => [
  a,
  ...Array.from({ length: count - 1 }, () => partner(a, dice)),
];
const widest = (terms: Term[]) => Math.max(...terms.map(({ width }) => width));

export const OPERATORS: Record<string, Maker> = {
  add: binary(
    'add',
    (a, b) => Math.max(a, b) + 1,
    (a, b) => a + b,
  ),
  sub: binary(
    'sub',
    (a, b) => Math.max(a, b) + 1,
    (a, b) => a - b,
    true,
  ),
  mul: binary(
    'mul',
    (a, b) => a + b,
    (a, b) => a * b,
  ),
  min: binary(
    'min',
    (a, b, signed) => (signed ? Math.max(a, b) : Math.min(a, b)),
    (a, b) => (a < b ? a : b),
  ),
  max: binary(
    'max',
    (a, b) => Math.max(a, b),
    (a, b) => (a > b ? a : b),
  ),
  addWrap: wrapping('addWrap', (a, b) => a + b),
  subWrap: wrapping('subWrap', (a, b) => a - b),
  and: wrapping('and', (a, b) => a & b),
  or: wrapping('or', (a, b) => a | b),
  xor: wrapping('xor', (a, b) => a ^ b),
  eq: comparing('eq', (a, b) => a === b),
  ne: comparing('ne', (a, b) => a !== b),
  lt: comparing('lt', (a, b) => a < b),
  le: comparing('le', (a, b) => a <= b),
  gt: comparing('gt', (a, b) => a > b),
  ge: comparing('ge', (a, b) => a >= b),
  not: (a) =>
    new Term(
      a.signed,
      a.width,
      [a],
      (x) => wrapped(~x, a.width, a.signed),
      (x) => x.not(),
    ),
  neg: (a) =>
    new Term(
      true,
      a.width + 1,
      [a],
      (x) => -x,
      (x) => x.neg(),
    ),
  abs: (a) =>
    new Term(
      false,
      a.width,
      [recast(a, true)],
      (x) => (x < 0n ? -x : x),
      (x) => x.abs(),
    ),
  toSInt: (a) =>
    new Term(
      true,
      a.width + 1,
      [recast(a, false)],
      (x) => x,
      (x) => x.toSInt(),
    ),
  isNegative: (a) =>
    flag(
      [recast(a, true)],
      (x) => x < 0n,
      (x) => x.isNegative(),
    ),
  isZero: (a) =>
    flag(
      [a],
      (x) => x === 0n,
      (x) => x.isZero(),
    ),
  anySet: (a) =>
    flag(
      [a],
      (x) => x !== 0n,
      (x) => x.anySet(),
    ),
  allSet: (a) =>
    flag(
      [a],
      (x) => onesIn(x, a.width) === a.width,
      (x) => x.allSet(),
    ),
  parity: (a) =>
    flag(
      [a],
      (x) => onesIn(x, a.width) % 2 === 1,
      (x) => x.parity(),
    ),
  reinterpret: (a) => recast(a, !a.signed),
  truncate: (a, dice) => recast(a, a.signed, narrower(a, dice)),
  implies: (a, dice) =>
    flag(
      [recast(a, false, 1), conditionFor(dice)],
      (x, y) => x === 0n || y === 1n,
      (x, y) => x.bit(0).implies(y.bit(0)),
    ),
  bits(a, dice) {
    const low = dice.below(a.width + 1);
    const width = dice.below(a.width - low + 1);
    return new Term(
      false,
      width,
      [a],
      (x) => BigInt.asUintN(width, x >> BigInt(low)),
      (x) => x.bits(low + width - 1, low),
    );
  },
  saturate(a, dice) {
    const width = narrower(a, dice);
    return new Term(
      a.signed,
      width,
      [a],
      (x) => clamped(x, width, a.signed),
      (x) => x.saturate(width),
    );
  },
  saturateUnsigned(a, dice) {
    const width = narrower(a, dice);
    return new Term(
      false,
      width,
      [recast(a, true)],
      (x) => clamped(x, width, false),
      (x) => x.saturateUnsigned(width),
    );
  },
  fitsIn(a, dice) {
    const width = narrower(a, dice);
    return flag(
      [a],
      (x) => clamped(x, width, a.signed) === x,
      (x) => x.fitsIn(width),
    );
  },
  shlConstant(a, dice) {
    const amount = dice.below(40);
    return new Term(
      a.signed,
      a.width + amount,
      [a],
      (x) => x << BigInt(amount),
      (x) => x.shl(amount),
    );
  },
  shrConstant(a, dice) {
    const amount = dice.below(a.width + 3);
    const width = Math.max(a.width - amount, a.signed ? Math.min(a.width, 1) : 0);
    return new Term(
      a.signed,
      width,
      [a],
      (x) => x >> BigInt(amount),
      (x) => x.shr(amount),
    );
  },
  shl(a, dice) {
    const amount = atMost(dice.term(), false, dice.below(7));
    return new Term(
      a.signed,
      a.width + 2 ** amount.width - 1,
      [a, amount],
      (x, by) => x << by,
      (x, by) => x.shl(by),
    );
  },
  shr: (a, dice) =>
    new Term(
      a.signed,
      a.width,
      [a, amountFor(dice)],
      (x, by) => x >> by,
      (x, by) => x.shr(by),
    ),
  roundShiftConstant(a, dice) {
    const [amount, rounding] = [dice.below(a.width + 3), roundingFor(dice)];
    const width =
      amount === 0 || (a.signed && a.width === 0) ? a.width : Math.max(a.width - amount, a.signed ? 1 : 0) + 1;
    return new Term(
      a.signed,
      width,
      [a],
      (x) => rounded(x, BigInt(amount), rounding),
      (x) => x.roundShift(amount, rounding),
    );
  },
  roundShift(a, dice) {
    const rounding = roundingFor(dice);
    return new Term(
      a.signed,
      a.width,
      [a, amountFor(dice)],
      (x, by) => rounded(x, by, rounding),
      (x, by) => x.roundShift(by, rounding),
    );
  },
  mux(a, dice) {
    const arms = several(a, dice, 2).sort(() => dice.below(2) - 0.5);
    return new Term(
      a.signed,
      widest(arms),
      [conditionFor(dice), ...arms],
      (c, x, y) => (c ? x : y),
      (c, x, y) => mux(c.bit(0), x, y),
    );
  },
  select(a, dice) {
    const index = atMost(dice.term(), false, dice.below(4));
    const options = several(a, dice, 2 ** index.width);
    return new Term(
      a.signed,
      widest(options),
      [index, ...options],
      (i, ...xs) => xs[Number(i)],
      (i, ...xs) => select(i, xs),
    );
  },
  selectAmongFewer(a, dice) {
    const count = 3 + dice.below(5);
    const index = new Term(
      false,
      3,
      [recast(dice.term(), false, 3)],
      (i) => (i < count ? i : BigInt(count - 1)),
      (i) => i.min(count - 1).extend(3),
    );
    const options = several(a, dice, count);
    return new Term(
      a.signed,
      widest(options),
      [recast(index, false, count > 4 ? 3 : 2), ...options],
      (i, ...xs) => xs[Number(i)],
      (i, ...xs) => select(i, xs),
    );
  },
  elementAt(a, dice) {
    const [indexWidth, width] = [1 + dice.below(4), [1, 1, 2, 3, 4, 8][dice.below(6)]];
    const length = 2 ** indexWidth;
    const index = dice.below(2)
      ? recast(recast(dice.term(), true, indexWidth), false)
      : atMost(dice.term(), false, indexWidth);
    return new Term(
      a.signed,
      width,
      [recast(a, a.signed, width * length), index],
      (x, i) => wrapped(x >> (i * BigInt(width)), width, a.signed),
      (x, i) => x.as(Vec(a.signed ? SInt(width) : UInt(width), length)).at(i),
    );
  },
  concat(a, dice) {
    const parts = [
      a,
      ...Array.from({ length: dice.below(4) }, () =>
        dice.below(4) ? dice.term() : constantOf(0n, dice.below(9), false),
      ),
    ].reverse();
    const joined = (...xs: bigint[]) =>
      xs.reduce((high, x, i) => (high << BigInt(parts[i].width)) | BigInt.asUintN(parts[i].width, x), 0n);
    return new Term(
      false,
      parts.reduce((total, { width }) => total + width, 0),
      parts,
      joined,
      concat,
    );
  },
  sum(a, dice) {
    const width = a.width + 8;
    const terms = several(a, dice, 1 + dice.below(5));
    return new Term(
      a.signed,
      width,
      terms,
      (...xs) =>
        wrapped(
          xs.reduce((x, y) => x + y),
          width,
          a.signed,
        ),
      (...xs) => sum(xs).truncate(width),
    );
  },
  countTrue: (a) =>
    new Term(
      false,
      3,
      [recast(a, false, 7)],
      (x) => BigInt(onesIn(x, 7)),
      (x) => countTrue(x.toBools()),
    ),
  indexOfFirst: (a) =>
    new Term(
      false,
      3,
      [recast(a, false, 6)],
      (x) => BigInt([0, 1, 2, 3, 4].find((i) => (x >> BigInt(i)) & 1n) ?? 5),
      (x) => indexOfFirst(x.as(Vec(Bool, 6)).elements),
    ),
};

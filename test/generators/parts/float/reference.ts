/** Floating point from its definitions: every value is an exact multiple of 2^-SCALE, and rounding is a division. */

import type { FloatFormat } from '../../../../generators/parts/float/format.js';

export const SCALE = 400n;

const abs = (value: bigint) => (value < 0n ? -value : value);

export function reference(format: FloatFormat) {
  const [exponentBits, fractionBits] = [BigInt(format.exponentBits), BigInt(format.fractionBits)];
  const isIeee = format.rules === 'ieee';
  const one = 1n << fractionBits;
  const bias = (1n << (exponentBits - 1n)) - 1n;
  const sign = one << exponentBits;
  const infinity = sign - one;
  const quiet = isIeee ? one / 2n : 0n;
  const leastNormal = 1n << (SCALE + 1n - bias);

  const isNegative = (bits: bigint) => bits >= sign;
  const isNan = (bits: bigint) => bits % sign > infinity;
  const isInfinite = (bits: bigint) => bits % sign === infinity;
  const signed = (negative: boolean, size: bigint) => (negative ? sign : 0n) + size;
  const overflow = (negative: boolean) => signed(negative, isIeee ? infinity : infinity - 1n);

  function valueOf(bits: bigint): bigint {
    const size = isInfinite(bits) ? infinity - 1n : bits % sign;
    const [exponent, fraction] = [size / one, size % one];
    const units = exponent > 0n ? (one + fraction) << (exponent - 1n) : format.subnormals ? fraction : 0n;
    return (isNegative(bits) ? -units : units) * (leastNormal / one);
  }

  function nearest(value: bigint, zeroIsNegative: boolean): bigint {
    if (value === 0n) return signed(zeroIsNegative, 0n);
    const size = abs(value);
    let power = BigInt(size.toString(2).length - 1) - SCALE;
    if (format.subnormals && size < leastNormal) power = 1n - bias;
    const step = 1n << (power + SCALE - fractionBits);
    const [steps, twiceRest] = [size / step, 2n * (size % step)];
    const goesUp = twiceRest > step || (twiceRest === step && (format.rounding === 'halfAway' || steps % 2n === 1n));
    const bits = (power + bias - 1n) * one + steps + BigInt(goesUp);
    if (bits >= infinity) return overflow(value < 0n);
    return signed(value < 0n, format.subnormals || bits >= one ? bits : 0n);
  }

  const firstNan = (a: bigint, b: bigint) => [a, b].find(isNan);
  const passingNans = (operate: (a: bigint, b: bigint) => bigint) => (a: bigint, b: bigint) => {
    const nan = firstNan(a, b);
    return nan === undefined ? operate(a, b) : nan | quiet;
  };

  function sum(a: bigint, b: bigint): bigint {
    if (isIeee && isInfinite(a)) return b === (a ^ sign) ? infinity | quiet : a;
    if (isIeee && isInfinite(b)) return b;
    return nearest(valueOf(a) + valueOf(b), isNegative(a) && (!isIeee || isNegative(b)));
  }

  function product(a: bigint, b: bigint): bigint {
    const negative = isNegative(a) !== isNegative(b);
    const exact = (valueOf(a) * valueOf(b)) >> SCALE;
    if (isIeee && (isInfinite(a) || isInfinite(b))) return exact === 0n ? infinity | quiet : overflow(negative);
    return nearest(exact, negative);
  }

  const rank = (bits: bigint) => (isNegative(bits) ? -1n - (bits % sign) : bits);
  const areEqualZeros = (a: bigint, b: bigint) => isIeee && valueOf(a) === 0n && valueOf(b) === 0n;

  return {
    ...{ one, sign, infinity, isNan, isInfinite, isNegative, valueOf, nearest },
    add: passingNans(sum),
    subtract: passingNans((a, b) => sum(a, b ^ sign)),
    multiply: passingNans(product),
    lessThan: (a: bigint, b: bigint) => firstNan(a, b) === undefined && !areEqualZeros(a, b) && rank(a) < rank(b),
    min: (a: bigint, b: bigint) => firstNan(a, b) ?? (rank(b) < rank(a) ? b : a),
    max: (a: bigint, b: bigint) => firstNan(a, b) ?? (rank(b) > rank(a) ? b : a),

    from(source, bits: bigint): bigint {
      const negative = source.isNegative(bits);
      if (source.isInfinite(bits)) return overflow(negative);
      if (!source.isNan(bits)) return nearest(source.valueOf(bits), negative);
      const payload = bits % source.one;
      return signed(negative, infinity + (isIeee ? ((payload * one) / source.one) | quiet : payload % one || one / 2n));
    },

    toInteger(bits: bigint, width: number, rounding: string, fixedBits = 0): bigint {
      const limit = 1n << BigInt(width - 1);
      if (isNan(bits)) return -limit;
      if (isInfinite(bits)) return isNegative(bits) ? -limit : limit - 1n;
      const unit = 1n << (SCALE - BigInt(fixedBits));
      const size = abs(valueOf(bits));
      const [whole, twiceRest] = [size / unit, 2n * (size % unit)];
      const tieGrows = { halfAway: true, halfEven: whole % 2n === 1n, halfUp: !isNegative(bits) }[rounding];
      const grown =
        whole + BigInt(rounding !== 'towardZero' && (twiceRest > unit || (twiceRest === unit && !!tieGrows)));
      return isNegative(bits) ? -(grown > limit ? limit : grown) : grown >= limit ? limit - 1n : grown;
    },
  };
}

import type { Token } from './lexer.js';
import { outsideSubset, VerilogError } from './source.js';
import type { Expression } from './syntax.js';

export const WIDEST_VALUE = 1 << 20;
const BASES: Record<string, { prefix: string; digits: RegExp; highest: string; digitBits: number }> = {
  b: { prefix: '0b', digits: /^[01xz?]+$/, highest: '1', digitBits: 1 },
  o: { prefix: '0o', digits: /^[0-7xz?]+$/, highest: '7', digitBits: 3 },
  d: { prefix: '', digits: /^(\d+|[xz?])$/, highest: '1', digitBits: 1 },
  h: { prefix: '0x', digits: /^[\da-fxz?]+$/, highest: 'f', digitBits: 4 },
};
const ESCAPES: Record<string, string> = { n: '\n', t: '\t' };

export function parseNumber({ text, place }: Token): Expression {
  if (/^\d{1,9}$/.test(text)) {
    return { kind: 'number', value: BigInt(text), width: 32, signed: true, wildZ: 0n, wildX: 0n, place };
  }
  if (text.includes('.')) throw outsideSubset(place, 'a real number');
  const plain = text.replace(/[_\s]/g, '').toLowerCase();
  const [, size, sign, letter, digits] = /^(\d*)'(s?)(.)(.*)$/.exec(plain) ?? ['', '', 's', 'd', plain];
  const base = BASES[letter];
  if (!base.digits.test(digits)) throw new VerilogError(place, `${text} has a digit that its base does not allow`);
  const value = BigInt(base.prefix + digits.replace(/[xz?]/g, '0'));
  const width = size ? Number(size) : Math.max(32, value.toString(2).length + (sign && value >> 32n ? 1 : 0));
  if (width < 1 || width > WIDEST_VALUE)
    throw new VerilogError(place, `${text} must be 1 to ${WIDEST_VALUE} bits wide`);

  const wild = (letters: string): bigint => {
    if (!/[xz?]/.test(digits)) return 0n;
    const marked = BigInt(
      base.prefix + digits.replace(/./g, (digit) => (letters.includes(digit) ? base.highest : '0')),
    );
    const padding = letters.includes(digits[0]) ? -1n << BigInt(digits.length * base.digitBits) : 0n;
    return BigInt.asUintN(width, marked | padding);
  };
  const signed = sign === 's';
  return {
    kind: 'number',
    value: BigInt.asUintN(width, value),
    width,
    signed,
    wildZ: wild('z?'),
    wildX: wild('x'),
    place,
  };
}

export function parseString({ text, place }: Token): Expression {
  const unescape = (_: string, code: string): string =>
    /^[0-7]/.test(code) ? String.fromCharCode(parseInt(code, 8)) : (ESCAPES[code] ?? code);
  return { kind: 'string', text: text.slice(1, -1).replace(/\\([0-7]{1,3}|.)/g, unescape), place };
}

import type { Field } from '../elaborate/netlist.js';
import type { Message } from '../image.js';

const DIGIT_BITS: Record<string, number> = { b: 1, o: 3, h: 4, x: 4 };

/** The text of one `$display` or `$write`, from the values that it staged. */
export function formatMessage({ format, addresses }: Message, memory: DataView): string {
  let next = 0;
  const take = (width: number): bigint => {
    let value = 0n;
    for (let low = 0; low < width; low += 64) value |= memory.getBigUint64(addresses[next++], true) << BigInt(low);
    return value;
  };
  return format.map((piece) => (typeof piece === 'string' ? piece : formatField(piece, take(piece.width)))).join('');
}

function formatField({ letter, columns, zeroFilled, width, signed }: Field, value: bigint): string {
  if (letter === 'c') return String.fromCharCode(Number(value & 0xffn));
  if (letter === 's') {
    const bytes = Math.ceil(width / 8);
    const text = Buffer.from(value.toString(16).padStart(2 * bytes, '0'), 'hex').toString();
    return text.replaceAll('\0', '').padStart(columns ?? bytes);
  }
  if (letter === 'd') {
    const longest = signed ? -(1n << BigInt(width - 1)) : BigInt.asUintN(width, -1n);
    const number = signed ? BigInt.asIntN(width, value) : value;
    const wanted = columns ?? String(longest).length;
    if (!zeroFilled) return String(number).padStart(wanted);
    return number < 0n ? `-${String(-number).padStart(wanted - 1, '0')}` : String(number).padStart(wanted, '0');
  }
  return value.toString(2 ** DIGIT_BITS[letter]).padStart(columns ?? Math.ceil(width / DIGIT_BITS[letter]), '0');
}

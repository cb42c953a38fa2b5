import { outsideSubset, VerilogError } from '../read/source.js';
import type { Expression, StatementOf } from '../read/syntax.js';
import type { Display, Field } from './netlist.js';
import type { Scope } from './scope.js';
import { size } from './sizing.js';
import type { Value } from './values.js';

/** Pairs the operands of a `$display` with the conversions in its strings. */
export function readFormat(
  { operands, endsLine, place }: StatementOf<'display'>,
  scope: Scope,
): Pick<Display, 'format' | 'values'> {
  const format: (string | Field | null)[] = [];
  const values: Value[] = [];
  const waiting = [...operands];
  const addField = (operand: Expression, letter: string, digits: string): void => {
    const { width, signed, build } = size(operand, scope);
    values.push(build(width, signed));
    format.push({ letter, columns: digits ? Number(digits) : undefined, zeroFilled: digits[0] === '0', width, signed });
  };
  const addConversion = (conversion: string): void => {
    const letter = conversion.at(-1)!.toLowerCase();
    if (conversion === '%%') format.push('%');
    else if (letter === 'm') format.push(null);
    else if (!'dhxbocs'.includes(letter)) throw outsideSubset(place, `the format ${conversion}`);
    else if (waiting.length === 0) throw new VerilogError(place, `no value is left for ${conversion}`);
    else addField(waiting.shift()!, letter, conversion.slice(1, -1));
  };

  for (let operand = waiting.shift(); operand; operand = waiting.shift()) {
    if (operand.kind !== 'string') addField(operand, 'd', '');
    else
      operand.text
        .split(/(%\d{0,4}[^]?)/)
        .forEach((piece, index) => (index % 2 ? addConversion(piece) : format.push(piece)));
  }
  if (endsLine) format.push('\n');
  return { format, values };
}

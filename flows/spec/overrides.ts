/** `--set KEY=VALUE`. */

import { parse, type ParseError } from 'jsonc-parser';
import { InputError } from '../../dsl/layout/index.js';
import type { Unit } from '../../sim/unit.js';
import { type Parameters, spelledAs } from './parameters.js';
import { keysOf, type Shape, shapeAt } from './shape.js';

export function applyOverride(parameters: Parameters, unit: Unit, override: string): void {
  const place = `--set ${override}`;
  const match = /^\s*([^=\s]+)\s*=(.+)$/s.exec(override);
  if (!match) throw new InputError(`${place}: expected KEY=VALUE`);
  const [key, text] = [match[1], match[2].trim()];
  const value = takesText(parameters.shape, key) ? text : parseValue(text, place);

  let values;
  try {
    values = unit.resolveAlias?.(key, value) ?? { [key]: value };
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${place}: ${error.message}`) : error;
  }
  for (const [path, each] of Object.entries(values)) {
    const nested = path.split('.').reduceRight((inner, step) => ({ [step]: inner }), each);
    parameters.overlay(nested, () => place);
  }
}

function takesText(root: Shape, path: string): boolean {
  const shape = path.split('.').reduce((at, key) => shapeAt(at, spelledAs(key, keysOf(at) ?? []) ?? key), root);
  return shape.length > 0 && shape.every(({ type }) => type === 'string');
}

function parseValue(text: string, place: string): unknown {
  if (/^(true|false|null)$/i.test(text)) return JSON.parse(text.toLowerCase());
  if (/^(0x[\da-f]+|[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?)$/i.test(text)) return Number(text);
  if (!/^[[{"]/.test(text)) return text;
  const errors: ParseError[] = [];
  const value: unknown = parse(text, errors, { allowTrailingComma: true });
  if (errors.length > 0) throw new InputError(`${place}: the value is not valid JSON`);
  return value;
}

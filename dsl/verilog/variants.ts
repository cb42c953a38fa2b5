/** Names for the Verilog modules that one class gives rise to. */

import { createHash } from 'node:crypto';
import type { Definition } from '../netlist/definition.js';
import { snakeCase } from './identifiers.js';

const LONGEST_SUFFIX = 32;

export interface Variant {
  readonly definition: Definition;
  /** The module's text, with a digest in place of each instance's module name. */
  readonly text: string;
}

export const digestOf = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 16);

/** A parameter as part of a name: a number, a switch, a word, or a type by its width. */
function wordFor(name: string, value: unknown): string {
  const key = snakeCase(name);
  if (typeof value === 'boolean') return value ? key : '';
  if (typeof value === 'string') return snakeCase(value).replace(/\W+/g, '_');
  if (typeof value === 'number' || typeof value === 'bigint') return `${key}${value}`.replace(/\W/g, '_');
  return typeof value === 'object' && value !== null && 'kind' in value && 'width' in value
    ? `width${String(value.width)}`
    : '';
}

const wordsOf = ({ params }: Definition): Map<string, string> =>
  new Map(
    Object.entries(typeof params === 'object' ? (params ?? {}) : { '': params }).map(([name, value]) => [
      name,
      wordFor(name, value),
    ]),
  );

/** The parameters in which the variants differ tell them apart if they can. Failing that, a digest of the text does. */
export function nameVariants(baseName: string, variants: readonly Variant[]): string[] {
  if (variants.length === 1) return [baseName];
  const words = variants.map(({ definition }) => wordsOf(definition));
  const suffixes = words.map((own) =>
    [...own]
      .flatMap(([name, word]) => (word && words.some((other) => other.get(name) !== word) ? `_${word}` : []))
      .join(''),
  );
  return suffixes.map((suffix, i) => {
    const isShort = suffix.length <= LONGEST_SUFFIX;
    if (isShort && suffixes.indexOf(suffix) === suffixes.lastIndexOf(suffix)) return baseName + suffix;
    return `${baseName}${isShort ? suffix : ''}_${digestOf(variants[i].text).slice(0, 6)}`;
  });
}

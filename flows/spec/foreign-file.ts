/** Finds a parameter in a spec file that a unit reads by itself, and that calls it by an alias. */

import { InputError } from '../../dsl/layout/index.js';
import type { Unit } from '../../sim/unit.js';
import type { PlaceOf } from './parameters.js';

/** The first line with a word that is an alias of the parameter, alone or with its value appended as in `NAME_8`. */
export function placesByAlias(unit: Unit, file: string, text: string): PlaceOf {
  const means = (alias: string, path: string): boolean => {
    try {
      return path in (unit.resolveAlias?.(alias, 1) ?? {});
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  };
  return (path) => {
    const lines = text.replace(/\/\/.*|\/\*[^]*?\*\//g, (comment) => comment.replace(/.+/g, '')).split('\n');
    for (const [index, line] of lines.entries()) {
      const aliases = (line.match(/\w+/g) ?? []).flatMap((word) => [word.replace(/_[^_]*$/, ''), word]);
      const alias = aliases.find((each) => means(each, path));
      if (alias !== undefined) return `${file}:${index + 1}: ${alias}`;
    }
    return file;
  };
}

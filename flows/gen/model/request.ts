import { fileURLToPath } from 'node:url';
import type { Unit } from '../../../sim/unit.js';
import type { ResolvedSpec } from '../../spec/index.js';
import { printType, printValue } from './literals.js';

/** What copying a model needs to know, as plain data that can cross to another thread. */
export interface ModelRequest {
  readonly name: string;
  readonly kind: Unit['kind'];
  readonly modelFile?: string;
  readonly unitFile?: string;
  /** The dotted paths of the parameters that are `false`. */
  readonly absentFeatures: readonly string[];
  /** The spec and its type, as TypeScript. */
  readonly specValue: string;
  readonly specType: string;
}

export function requestFor({ name, unit, spec, unitFile }: ResolvedSpec): ModelRequest {
  return {
    name,
    kind: unit.kind,
    modelFile: unit.modelSource && fileURLToPath(unit.modelSource),
    unitFile,
    absentFeatures: pathsOfFalse(spec),
    specValue: printValue(spec),
    specType: printType(unit.schema),
  };
}

function pathsOfFalse(value: unknown): string[] {
  return Object.entries(typeof value === 'object' ? (value ?? {}) : {}).flatMap(([key, each]) =>
    each === false ? key : pathsOfFalse(each).map((path) => `${key}.${path}`),
  );
}

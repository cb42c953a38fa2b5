/** The units and named specs that ship with Burin. */

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { UNITS } from '../../generators/units.js';
import type { Unit } from '../../sim/unit.js';
import { PACKAGE_ROOT } from '../package.js';
import { readSpecFile } from './spec-file.js';

export interface Catalogue {
  readonly units: Readonly<Record<string, () => Promise<Unit>>>;
  /** The folder that holds a JSON file for each named spec. */
  readonly configs: string;
}

export interface NamedSpec {
  readonly name: string;
  readonly unit: string;
  readonly description: string;
}

export const SHIPPED: Catalogue = { units: UNITS, configs: join(PACKAGE_ROOT, 'configs') };

export function configNames({ configs }: Catalogue): string[] {
  return readdirSync(configs)
    .flatMap((file) => /^(.*)\.json$/.exec(file)?.[1] ?? [])
    .sort();
}

export function configFile({ configs }: Catalogue, name: string): string {
  return join(configs, `${name}.json`);
}

/** Loads one unit after another, so that a search can stop early. */
export async function* eachUnit({ units }: Catalogue): AsyncGenerator<Unit> {
  for (const load of Object.values(units)) yield await load();
}

/** In the order of the units. Of a family, only its examples. */
export async function listSpecs(catalogue: Catalogue = SHIPPED): Promise<NamedSpec[]> {
  const files = new Map(configNames(catalogue).map((name) => [name, readSpecFile(configFile(catalogue, name))]));
  const unitOf = (name: string): string | undefined => {
    const file = files.get(name);
    return file && (file.unit ?? unitOf(file.extends ?? ''));
  };
  const specs: NamedSpec[] = [];
  for await (const unit of eachUnit(catalogue)) {
    for (const [name, { description = unit.description }] of files) {
      if (unitOf(name) === unit.name) specs.push({ name, unit: unit.name, description });
    }
    for (const [name, description] of Object.entries(unit.specFamily?.examples ?? {})) {
      specs.push({ name, unit: unit.name, description });
    }
  }
  return specs;
}

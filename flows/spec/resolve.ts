/** Turns the argument of `--spec` into a unit and its checked spec. */

import { existsSync, statSync } from 'node:fs';
import { basename, dirname, extname, isAbsolute, join, resolve } from 'node:path';
import { InputError } from '../../dsl/layout/index.js';
import { nearestName, suggestion } from '../../sim/trace/nearest.js';
import { accessing, readText } from '../../sim/trace/text.js';
import type { Unit } from '../../sim/unit.js';
import { type Catalogue, configFile, configNames, eachUnit, listSpecs, SHIPPED } from './catalogue.js';
import { placesByAlias } from './foreign-file.js';
import { applyOverride } from './overrides.js';
import { Parameters, type PlaceOf, spelledAs } from './parameters.js';
import { readSpecFile } from './spec-file.js';
import { loadUserUnit } from './user-unit.js';

export interface ResolvedSpec {
  /** The named spec, or the file's name without its extension. */
  readonly name: string;
  readonly unit: Unit;
  /** Checked by the unit's schema, with every default filled in. */
  readonly spec: unknown;
  /** The absolute path of the `.ts` file, for a user's unit. */
  readonly unitFile?: string;
}

export interface ResolveOptions {
  /** Each is `KEY=VALUE`, as after `--set`. */
  readonly set?: readonly string[];
  readonly catalogue?: Catalogue;
}

type Draft = Omit<ResolvedSpec, 'spec'> & { readonly parameters: Parameters };

const MAX_EXTENDS = 32;

export async function resolveSpec(
  reference: string,
  { set = [], catalogue = SHIPPED }: ResolveOptions = {},
): Promise<ResolvedSpec> {
  const { parameters, ...draft } = await draftOf(reference, catalogue, []);
  for (const override of set) applyOverride(parameters, draft.unit, override);
  return { ...draft, spec: parameters.check([reference, ...set.map((each) => `--set ${each}`)].join(' ')) };
}

/** A file that extends the spec in hand, and the place where it says so. */
interface Extender {
  readonly file: string;
  readonly place: string;
}

async function draftOf(reference: string, catalogue: Catalogue, chain: readonly Extender[]): Promise<Draft> {
  const extender = chain.at(-1);
  const refuse = (why: string): never => {
    throw new InputError(extender ? `${extender.place}: ${why}` : why);
  };
  const config = spelledAs(reference, configNames(catalogue));
  if (config !== undefined) return fromJson(configFile(catalogue, config), catalogue, chain);

  const file = extender && !isAbsolute(reference) ? join(dirname(extender.file), reference) : reference;
  if (/[./\\]/.test(reference)) {
    if (!existsSync(file)) refuse(`${file}: no such file.${await adviceFor(stemOf(file), catalogue)}`);
    return fromFile(file, catalogue, chain);
  }
  for await (const unit of eachUnit(catalogue)) {
    const name = spelledAs(reference, Object.keys(unit.specFamily?.examples ?? {})) ?? reference;
    const values = unit.specFamily?.parse(name);
    if (values !== undefined) return start(name, unit, values, () => name);
  }
  const sibling = ['.json', '.ts']
    .map((extension) => reference + extension)
    .find((each) => existsSync(file + extname(each)));
  const advice = sibling ? ` Did you mean ${sibling}?` : await adviceFor(reference, catalogue);
  return refuse(`there is no spec named ${reference || '""'}.${advice} "burin list" shows the named specs.`);
}

async function adviceFor(name: string, catalogue: Catalogue): Promise<string> {
  const specs = await listSpecs(catalogue);
  const ofUnit = specs.filter(({ unit }) => unit === name.toLowerCase()).map((spec) => spec.name);
  if (ofUnit.length > 0) return ` The specs of that unit are ${ofUnit.join(', ')}.`;
  const nearest = nearestName(
    name,
    specs.map((spec) => spec.name),
  );
  return nearest === undefined ? '' : ` Did you mean ${nearest}?`;
}

async function fromFile(file: string, catalogue: Catalogue, chain: readonly Extender[]): Promise<Draft> {
  if (accessing(file, () => statSync(file)).isDirectory())
    throw new InputError(`${file}: this is a folder, not a spec file`);
  const extension = extname(file.replace(/\.gz$/i, '')).toLowerCase();
  if (extension === '.json' || extension === '.jsonc') return fromJson(file, catalogue, chain);
  if (extension === '.ts' || extension === '.mts') {
    return { ...start(stemOf(file), await loadUserUnit(file), {}, () => file), unitFile: resolve(file) };
  }
  const extensions = ['.json', '.ts'];
  for await (const unit of eachUnit(catalogue)) {
    const read = unit.specFormats?.[extension];
    if (read) {
      const text = readText(file);
      return start(stemOf(file), unit, read(text, file), placesByAlias(unit, file, text));
    }
    extensions.push(...Object.keys(unit.specFormats ?? {}));
  }
  throw new InputError(`${file}: the name of a spec file must end in one of ${extensions.join(', ')}`);
}

async function fromJson(file: string, catalogue: Catalogue, chain: readonly Extender[]): Promise<Draft> {
  const looped = chain.some((each) => resolve(each.file) === resolve(file));
  if (looped || chain.length > MAX_EXTENDS) {
    const why = looped
      ? `forms a loop: ${[...chain.map((each) => each.file), file].join(' -> ')}`
      : `goes more than ${MAX_EXTENDS} deep`;
    throw new InputError(`${chain.at(-1)?.place}: "extends" ${why}`);
  }
  const { unit: unitName, extends: base, parameters = {}, placeOf } = readSpecFile(file);
  let draft: Draft;
  if (base !== undefined) {
    draft = await draftOf(base, catalogue, [...chain, { file, place: placeOf('extends') }]);
    if (unitName !== undefined && unitName.toLowerCase() !== draft.unit.name.toLowerCase()) {
      throw new InputError(`${placeOf('unit')}: unit is ${unitName}, but ${base} is a spec of ${draft.unit.name}`);
    }
  } else {
    const names = Object.keys(catalogue.units);
    if (unitName === undefined) throw new InputError(`${file}: a spec needs "unit" or "extends"`);
    const known = spelledAs(unitName, names);
    if (known === undefined)
      throw new InputError(`${placeOf('unit')}: there is no unit ${unitName}.${suggestion(unitName, names)}`);
    draft = start(file, await catalogue.units[known](), {}, () => file);
  }
  draft.parameters.overlay(parameters, (path) => placeOf(`parameters.${path}`));
  return { ...draft, name: stemOf(file) };
}

function start(name: string, unit: Unit, values: unknown, placeOf: PlaceOf): Draft {
  return { name, unit, parameters: new Parameters(unit.schema).overlay(values, placeOf) };
}

function stemOf(file: string): string {
  return basename(file).replace(/(?<=[^.])\.[^.]+(\.gz)?$/i, '');
}

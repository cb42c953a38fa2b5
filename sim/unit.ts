/** The one declaration by which the commands know a unit, whether it ships with Burin or is a user's. */

import type { z } from 'zod';
import type { Module } from '../dsl/index.js';
import type { Random } from './random.js';
import type { SocPins } from './soc/pins.js';
import type { Testbench } from './testbench/testbench.js';
import type { DeviceModel, Memories, ProgrammingModel } from './trace/device.js';
import type { Trace } from './trace/trace.js';

export type Target = 'generic' | 'asic';

/** Named specs that are worked out from the name, as a RAM's is. */
export interface SpecFamily {
  /** The names that `burin list` shows, each with its description. */
  readonly examples: Readonly<Record<string, string>>;
  /** The spec, before the schema checks it. Undefined for another family's name; an `InputError` for a near miss. */
  parse(name: string): unknown;
}

interface UnitBasics<Spec, Top extends Module<unknown>> {
  /** In lower case with underscores, as in `mac_array`. */
  readonly name: string;
  /** One line, for `burin list`. */
  readonly description: string;
  /** Checks a spec and fills in its defaults. In a user's `.ts` unit every parameter has a default. */
  readonly schema: z.ZodType<Spec>;
  hardware(spec: Spec, options: { readonly target: Target }): Top;
  /**
   * The module from which `out/<name>/model` is copied, as in `new URL('./model/index.js', import.meta.url)`.
   * It exports `createModel` and, for an accelerator, `programmingModel`.
   */
  readonly modelSource?: URL;
  /** The modules, by name, that are meant to be synthesised apart. Each gets constraints of its own in `syn/`. */
  readonly partitions?: readonly string[];

  /** Readers of other people's spec files, by extension (`'.spec'`). Each gives a spec for the schema to check. */
  readonly specFormats?: Readonly<Record<string, (text: string, file: string) => unknown>>;
  /** What another name for a `--set` key stands for, as values by dotted path. Undefined if `key` is no alias. */
  resolveAlias?(key: string, value: unknown): Readonly<Record<string, unknown>> | undefined;
  readonly specFamily?: SpecFamily;
}

/** Drives the pins, and checks what comes back against a fresh model. */
export type PinWorkload<Top extends Module<unknown> = Module<unknown>, Model = unknown> = (
  bench: Testbench<Top>,
  model: Model,
) => Promise<void>;

/** A cell, a part or any other module that is tested through its own ports. */
export interface PinUnitDefinition<Spec, Top extends Module<unknown>, Model> extends UnitBasics<Spec, Top> {
  /** The golden model: any plain object or function that the workloads can ask for the right answer. */
  createModel(spec: Spec): Model;
  /** By name. They draw their data from `bench.random`, so `--random N` runs them in turn with N other seeds. */
  workloads(spec: Spec): Readonly<Record<string, PinWorkload<Top, Model>>>;
}

export interface RandomTrace extends Trace {
  /** Simpler workloads of the same sort, the boldest cut first. A failure is replaced by the first that also fails. */
  shrink?(): Iterable<RandomTrace>;
}

/** A unit with a register port, AXI masters and an interrupt, whose work arrives as traces. */
export interface AcceleratorDefinition<Spec> extends UnitBasics<Spec, Module<unknown>> {
  pins(spec: Spec): SocPins;
  programmingModel(spec: Spec): ProgrammingModel;
  createModel(spec: Spec, memories: Memories): DeviceModel;
  /** What `burin sim` plays when it is given no trace. */
  workloads(spec: Spec): Iterable<Trace>;
  /** One legal workload. The caller gives it its name. */
  randomWorkload?(spec: Spec, random: Random): RandomTrace;
  /** Matches the `BLOCK.REGISTER` names that count cycles or stalls, whose values no golden model can know. */
  readonly timedRegisters?: RegExp;
}

export interface PinUnit<
  Spec = unknown,
  Top extends Module<unknown> = Module<unknown>,
  Model = unknown,
> extends PinUnitDefinition<Spec, Top, Model> {
  readonly kind: 'pins';
}

export interface AcceleratorUnit<Spec = unknown> extends AcceleratorDefinition<Spec> {
  readonly kind: 'accelerator';
}

/** A unit of either kind, as the commands see it. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a workload takes the very module and model of its unit
export type Unit<Spec = unknown> = PinUnit<Spec, any, any> | AcceleratorUnit<Spec>;

/** The schema alone gives the spec its type, even if the model declares only the parameters that it reads. */
type WithSchema<Spec> = { readonly schema: z.ZodType<Spec> };

export function defineUnit<Spec>(
  definition: WithSchema<Spec> & AcceleratorDefinition<NoInfer<Spec>>,
): AcceleratorUnit<Spec>;
export function defineUnit<Spec, Top extends Module<unknown>, Model>(
  definition: WithSchema<Spec> & PinUnitDefinition<NoInfer<Spec>, Top, Model>,
): PinUnit<Spec, Top, Model>;
export function defineUnit(
  definition: AcceleratorDefinition<unknown> | PinUnitDefinition<unknown, Module<unknown>, unknown>,
): Unit {
  return 'pins' in definition ? { ...definition, kind: 'accelerator' } : { ...definition, kind: 'pins' };
}

/** Whether a file's default export came from `defineUnit`. */
export function isUnit(value: unknown): value is Unit {
  const { kind, hardware } = Object(value) as Partial<Unit>;
  return (kind === 'pins' || kind === 'accelerator') && typeof hardware === 'function';
}

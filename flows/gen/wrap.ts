/** A unit's top module: its own, or a wrapper around it. */

import type { Module } from '../../dsl/index.js';
import { InputError } from '../../dsl/layout/index.js';
import { REGISTER_PORTS, wrapperFace, type WrapperKind } from '../../generators/parts/wrapper/face.js';
import { SocWrapper } from '../../generators/parts/wrapper/wrapper.js';
import type { BenchPins } from '../../sim/soc/pins.js';
import { registerAddresses } from '../../sim/trace/registers.js';
import type { Target } from '../../sim/unit.js';
import type { ResolvedSpec } from '../spec/index.js';

export interface IntegrationOptions {
  /** Puts an accelerator in a wrapper, with this bus for its registers. */
  readonly wrapper?: WrapperKind;
  /** Goes before the name of every module but the cells and black boxes. */
  readonly prefix?: string;
  /** A file that lists the RAM macros that target `asic` may use. */
  readonly macros?: string;
}

/** The pins of the top module, if the unit is an accelerator. */
export function faceOf({ name, unit, spec }: ResolvedSpec, target: Target, kind?: WrapperKind): BenchPins | undefined {
  if (kind === undefined) return unit.kind === 'accelerator' ? unit.pins(spec) : undefined;
  if (!Object.hasOwn(REGISTER_PORTS, kind))
    throw new InputError(`--wrapper ${kind} is unknown; it takes ${Object.keys(REGISTER_PORTS).join(' or ')}`);
  if (unit.kind !== 'accelerator')
    throw new InputError(`${name} has no register port to wrap; --wrapper is for accelerators, such as nv_small`);
  return wrapperFace({ kind, pins: unit.pins(spec), target });
}

export function wrapped(
  accelerator: () => Module<unknown>,
  { unit, spec }: ResolvedSpec,
  target: Target,
  kind?: WrapperKind,
): Module<unknown> {
  if (kind === undefined || unit.kind !== 'accelerator') return accelerator();
  const lastAddress = Math.max(0, ...registerAddresses(unit.programmingModel(spec)).values());
  return new SocWrapper({ kind, pins: unit.pins(spec), target, accelerator, lastAddress });
}

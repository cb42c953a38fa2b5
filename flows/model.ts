import { InputError } from '../dsl/layout/index.js';
import type { Device } from '../sim/trace/index.js';
import type { ResolvedSpec } from './spec/index.js';

/** An accelerator's golden model, ready to play traces. */
export function deviceOf({ name, unit, spec }: ResolvedSpec): Device {
  if (unit.kind !== 'accelerator') {
    throw new InputError(
      `${name} is driven through its pins, so it plays no traces. "burin sim" runs its own workloads`,
    );
  }
  return { programming: unit.programmingModel(spec), create: (memories) => unit.createModel(spec, memories) };
}

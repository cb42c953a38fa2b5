import { Bool, Flow, input, Module, output, reg, sink, Struct, when } from '../../../../../dsl/index.js';
import type { StructType, UIntType } from '../../../../../dsl/index.js';
import type { NvdlaSpec } from '../../../parameters.js';
import type { WithSpec } from '../../links.js';
import { Entries, RingCommand } from '../links.js';
import { Kernel } from './kernels.js';
import { ringCursor, RingUse } from './ring-cursor.js';
import { Mode } from './settings.js';

export function IssuedKernel(spec: NvdlaSpec): StructType<Record<'index' | 'lanes' | 'mask', UIntType>> {
  const { index, lanes, mask } = Kernel(spec).fields;
  return Struct({ index, lanes, mask });
}

/** Reads each tap's weights, a kernel every cycle, while the tap before runs. */
export class WeightLoader extends Module<WithSpec> {
  use = input(RingUse(this.params.spec));
  wide = input(Mode(this.params.spec).fields.wide);
  kernels = sink(Kernel(this.params.spec));
  stored = input(Entries(this.params.spec));
  command = output(RingCommand(this.params.spec));
  issued = output(Flow(IssuedKernel(this.params.spec)));
  isAllFetched = output(Bool);

  /** A whole tap has been issued, and `swap` has not yet taken it. */
  isLoaded = output(Bool);
  swap = input(Bool);

  build(): void {
    const { spec } = this.params;
    const { use, stored, kernels } = this;
    const { index, lanes, mask, endsTap } = kernels.data;
    const bytes = lanes.shl(this.wide);
    const cursor = ringCursor(spec, this.command, {
      use,
      stored,
      unitsPerEntry: spec.macChannels,
      kernel: kernels.data,
      units: bytes,
      advances: kernels.fire,
    });

    const isLoaded = reg(Bool, { reset: false });
    kernels.ready.set(kernels.valid.and(cursor.isStored, isLoaded.implies(this.swap)));
    const loads = kernels.fire.and(endsTap);
    when(loads.or(this.swap), () => isLoaded.set(loads));

    this.command.read.set({
      valid: kernels.fire.and(bytes.anySet().or(!spec.weightCompression)),
      data: { offset: cursor.offset.toSInt(), firstByte: 0, endByte: bytes },
    });
    this.issued.set({ valid: kernels.fire, data: { index, lanes, mask } });
    this.isLoaded.set(isLoaded);
    this.isAllFetched.set(cursor.isAllFetched);
  }
}

import { Bool, indexBits, input, Module, output, source } from '../../../../dsl/index.js';
import { blockOf, RamType } from '../../registers/index.js';
import { placeOf } from '../cube-place.js';
import { unitPort, Run, type WithSpec } from '../links.js';
import { unitRegisters } from '../unit-registers.js';
import { wideShift } from '../data-types.js';
import { StripWalker } from './strips.js';

/** PDP_RDMA: asks for the input as soon as it is enabled. The atoms wait in the memory interface until PDP takes them. */
export class PdpRdma extends Module<WithSpec> {
  registers = unitPort();
  isPrimary = output(Bool);
  runs = source(Run(this.params.spec));
  /** One cycle, once PDP has taken the layer's last atom. */
  isDelivered = input(Bool);

  build(): void {
    const { spec } = this.params;
    const { layer, start, running, done, gains } = unitRegisters(blockOf(spec, 'PDP_RDMA'), this.registers, {
      counters: { PERF_READ_STALL: 1 },
    });

    const walker = new StripWalker({ spec, interleavable: false });
    walker.start.set(start);
    walker.cube.set({
      ...placeOf(spec, layer, 'SRC'),
      lastX: layer.CUBE_IN_WIDTH,
      lastY: layer.CUBE_IN_HEIGHT,
      lastSurface: layer.CUBE_IN_CHANNEL.shl(wideShift(spec, layer.INPUT_DATA)).shr(indexBits(spec.atomBytes)),
    });
    walker.split.set({
      lastStrip: layer.SPLIT_NUM,
      first: layer.PARTIAL_WIDTH_IN_FIRST,
      middle: layer.PARTIAL_WIDTH_IN_MID,
      last: layer.PARTIAL_WIDTH_IN_LAST,
      overlap: layer.KERNEL_WIDTH.sub(layer.KERNEL_STRIDE_WIDTH),
    });
    walker.runs.to(this.runs);

    this.isPrimary.set(layer.SRC_RAM_TYPE.eq(RamType.primary));
    gains.PERF_READ_STALL.set(layer.DMA_EN.and(this.runs.valid, this.runs.ready.not()).asUInt());
    done.set(running.and(this.isDelivered));
  }
}

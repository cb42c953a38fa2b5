import { Bool, input, Module, output, source } from '../../../../dsl/index.js';
import { blockOf, RamType } from '../../registers/index.js';
import { placeOf } from '../cube-place.js';
import { unitPort, Run, type WithSpec } from '../links.js';
import { unitRegisters } from '../unit-registers.js';
import { wideShift } from '../data-types.js';
import { CubeSize, TileWalker } from './tiles.js';

/** CDP_RDMA: asks for the input as soon as it is enabled. The atoms wait in the memory interface until CDP takes them. */
export class CdpRdma extends Module<WithSpec> {
  registers = unitPort();
  isPrimary = output(Bool);
  runs = source(Run(this.params.spec));
  /** `size` is that of a layer, and holds until `isReleased`. */
  isRunning = output(Bool);
  size = output(CubeSize(this.params.spec));
  /** One cycle, once CDP has taken the layer's last atom and has no more use for its size. */
  isReleased = input(Bool);

  build(): void {
    const { spec } = this.params;
    const { layer, start, running, done, gains } = unitRegisters(blockOf(spec, 'CDP_RDMA'), this.registers, {
      counters: { PERF_READ_STALL: 1 },
    });
    const size = {
      lastX: layer.WIDTH,
      lastY: layer.HEIGHT,
      lastByte: layer.CHANNEL.shl(wideShift(spec, layer.INPUT_DATA)),
    };

    const walker = new TileWalker({ spec });
    walker.start.set(start);
    walker.size.set(size);
    walker.place.set(placeOf(spec, layer, 'SRC'));
    walker.runs.to(this.runs);

    this.size.set(size);
    this.isRunning.set(running);
    this.isPrimary.set(layer.SRC_RAM_TYPE.eq(RamType.primary));
    gains.PERF_READ_STALL.set(layer.DMA_EN.and(this.runs.valid, this.runs.ready.not()).asUInt());
    done.set(this.isReleased);
  }
}

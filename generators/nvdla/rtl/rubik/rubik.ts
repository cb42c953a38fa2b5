import { choose, literal, Module, mux, output, zero } from '../../../../dsl/index.js';
import { hasWideTypes } from '../../parameters.js';
import { blockOf, Precision, RamType, RubikMode } from '../../registers/index.js';
import { atomAddress, atomStride, Interrupt, readPort, unitPort, writePort, type WithSpec } from '../links.js';
import { unitRegisters } from '../unit-registers.js';
import { Extent, Transposer } from './transposer.js';
import { Phases, RubikWalker } from './walker.js';

/** Rearranges a cube. Contract only reorders whole atoms, one a cycle. Split and merge pass through the transposer. */
export class Rubik extends Module<WithSpec> {
  registers = unitPort();
  reader = readPort(this.params.spec);
  writer = writePort(this.params.spec);
  interrupt = output(Interrupt);

  build(): void {
    const { spec } = this.params;
    const { reader, writer } = this;
    const { layer, start, running, done, gains, group } = unitRegisters(blockOf(spec, 'RBK'), this.registers, {
      counters: { RD_STALL_CNT: 1, WR_STALL_CNT: 1 },
    });
    const [isContracting, isSplitting, isMerging] = [RubikMode.contract, RubikMode.split, RubikMode.merge].map((mode) =>
      layer.RUBIK_MODE.eq(mode),
    );
    const extent = literal(Extent, {
      lastX: layer.DATAIN_WIDTH,
      lastY: layer.DATAIN_HEIGHT,
      lastChannel: layer.DATAOUT_CHANNEL,
      wide: layer.IN_PRECISION.ne(Precision.int8).and(hasWideTypes(spec)).asUInt(),
    });
    const phases = mux(
      isContracting,
      literal(Phases, { lastX: layer.DECONV_X_STRIDE, lastY: layer.DECONV_Y_STRIDE }),
      zero(Phases),
    );

    const walkers = (
      [
        ['DAIN', reader],
        ['DAOUT', writer],
      ] as const
    ).map(([side, port]) => {
      const isInput = side === 'DAIN';
      const planarStride = layer[`${side}_PLANAR_STRIDE`];
      const walker = new RubikWalker({ spec });
      walker.start.set(start);
      walker.extent.set(extent);
      walker.phases.set(phases);
      walker.isContracting.set(isContracting);
      walker.gathers.set(isInput ? isSplitting.not() : isSplitting);
      walker.place.set({
        base: atomAddress(spec, layer[`${side}_ADDR_HIGH`], layer[`${side}_ADDR_LOW`]),
        lineStride: atomStride(spec, layer[`${side}_LINE_STRIDE`]),
        surfaceStride: atomStride(spec, layer[`${side}_SURF_STRIDE`]),
        atomStride: atomStride(
          spec,
          isInput ? mux(isContracting, layer.CONTRACT_STRIDE_0, planarStride) : planarStride,
        ),
      });
      walker.runs.to(port.runs);
      port.isPrimary.set((isInput ? layer.DATAIN_RAM_TYPE : layer.DATAOUT_RAM_TYPE).eq(RamType.primary));
      return walker;
    });

    const transposer = new Transposer({ spec });
    transposer.extent.set(extent);
    transposer.isMerging.set(isMerging);
    const [turned, straight] = reader.atoms.route(isContracting.asUInt(), 2);
    choose(isContracting.asUInt(), [turned.through(transposer), straight])
      .buffer()
      .to(writer.atoms);

    done.set(running.and(walkers[1].isBusy.not(), writer.isIdle));
    this.interrupt.set({ valid: done, group });
    gains.RD_STALL_CNT.set(layer.PERF_EN.and(reader.runs.valid, reader.runs.ready.not()).asUInt());
    gains.WR_STALL_CNT.set(layer.PERF_EN.and(writer.atoms.valid, writer.atoms.ready.not()).asUInt());
  }
}

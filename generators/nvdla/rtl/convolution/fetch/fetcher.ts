import {
  Bool,
  delay,
  indexBits,
  input,
  literal,
  Module,
  mux,
  output,
  reg,
  source,
  when,
} from '../../../../../dsl/index.js';
import { blockOf, InputFormat, MeanFormat, RamType } from '../../../registers/index.js';
import { atomAddress, atomStride, unitPort, Interrupt, readPort, type WithSpec } from '../../links.js';
import { unitRegisters } from '../../unit-registers.js';
import { BankSplit, BufferWrite, Entries } from '../links.js';
import { InputConverter } from './input-converter.js';
import { InputRequester } from './input-requester.js';
import { lineLayout, type CdmaFields } from './layout.js';
import { Packer } from './packer.js';
import { RowWriter } from './row-writer.js';
import { Unpacker } from './unpacker.js';
import { WeightFetcher } from './weight-fetcher.js';

/** CDMA: fills the buffer's two rings from memory, as far ahead of the sequencer as they have room. */
export class ConvolutionFetcher extends Module<WithSpec> {
  registers = unitPort();
  dataInterrupt = output(Interrupt);
  weightInterrupt = output(Interrupt);
  dataReader = readPort(this.params.spec);
  weightReader = readPort(this.params.spec);

  open = source(BankSplit);
  isSameSplit = input(Bool);
  dataWrites = source(BufferWrite(this.params.spec));
  weightWrites = source(BufferWrite(this.params.spec));
  maskWrites = this.params.spec.weightCompression ? source(BufferWrite(this.params.spec)) : undefined;
  /** The sequencer is waiting for a row, so weights leave the bus to the input. */
  favourData = input(Bool);

  build(): void {
    const { layer, start, running, done, gains, group } = unitRegisters(
      blockOf(this.params.spec, 'CDMA'),
      this.registers,
      {
        reads: { FLUSH_DONE: literal(Bool, true) },
        counters: { DAT_RD_STALL: 1, WT_RD_STALL: 1, DAT_RD_LATENCY: 1, WT_RD_LATENCY: 1 },
      },
    );

    const isOpening = reg(Bool, { reset: false });
    when(start.or(this.open.ready), () => isOpening.set(start));
    this.open.valid.set(isOpening);
    this.open.data.set({ data: layer.DATA_BANK, weights: layer.WEIGHT_BANK });

    const data = this.transfer(layer.DATA_REUSE, layer.SKIP_DATA_RLS, (begin) => this.fetchData(layer, begin));
    const weights = this.transfer(layer.WEIGHT_REUSE, layer.SKIP_WEIGHT_RLS, (begin) =>
      this.fetchWeights(layer, begin),
    );
    this.dataInterrupt.set({ valid: data.ends, group });
    this.weightInterrupt.set({ valid: weights.ends, group });
    done.set(running.and(isOpening.not(), data.isBusy.not(), weights.isBusy.not()));

    for (const [name, { runs, atoms }, { isBusy }] of [
      ['DAT', this.dataReader, data],
      ['WT', this.weightReader, weights],
    ] as const) {
      gains[`${name}_RD_STALL`].set(layer.DMA_EN.and(runs.valid, runs.ready.not()).asUInt());
      gains[`${name}_RD_LATENCY`].set(layer.DMA_EN.and(isBusy, atoms.valid.not()).asUInt());
    }
  }

  /** Runs `fetch` when the layer opens, unless the layer reuses what the one before kept. */
  private transfer(reuses: Bool, keeps: Bool, fetch: (begin: Bool) => Bool): { isBusy: Bool; ends: Bool } {
    const opens = this.open.fire;
    const wasKept = delay(keeps, { enable: opens, reset: false });
    const isReused = reuses.and(wasKept, this.isSameSplit);
    const isBusy = reg(Bool, { reset: false });
    const begin = opens.and(isReused.not());
    const finishes = fetch(begin);
    when(begin.or(finishes), () => isBusy.set(begin));
    return { isBusy, ends: delay(finishes.or(opens.and(isReused)), { reset: false }) };
  }

  private fetchData(layer: CdmaFields, begin: Bool): Bool {
    const { spec } = this.params;
    const layout = lineLayout(spec, layer);
    const lastSurface = layer.DATAIN_CHANNEL.shr(indexBits(spec.atomBytes));

    const requester = new InputRequester({ spec }).named('requester');
    requester.start.set(begin);
    requester.layout.set(layout);
    requester.cube.set({
      base: atomAddress(spec, layer.DATAIN_ADDR_HIGH_0, layer.DATAIN_ADDR_LOW_0),
      lineStride: atomStride(spec, layer.LINE_STRIDE),
      surfaceStride: atomStride(spec, layer.SURF_STRIDE),
      lastX: layer.DATAIN_WIDTH,
      lastY: layer.DATAIN_HEIGHT,
      lastSurface,
    });
    requester.chroma.set({
      base: atomAddress(spec, layer.DATAIN_ADDR_HIGH_1, layer.DATAIN_ADDR_LOW_1),
      lineStride: atomStride(spec, layer.UV_LINE_STRIDE),
    });
    requester.runs.to(this.dataReader.runs);
    this.dataReader.isPrimary.set(layer.DATAIN_RAM_TYPE.eq(RamType.primary));

    const unpacker = new Unpacker({ spec }).named('unpacker');
    unpacker.layout.set(layout);

    const isPixel = layer.DATAIN_FORMAT.eq(InputFormat.pixel);
    const usesMeans = isPixel.and(layer.MEAN_FORMAT.eq(MeanFormat.perChannel));
    const converter = new InputConverter({ spec }).named('converter');
    converter.settings.set({
      isEnabled: layer.CVT_EN,
      isUnsigned: isPixel.and(layer.PIXEL_SIGN_OVERRIDE.not()),
      isPlanar: layout.isPlanar,
      isPacked: layout.isPacked,
      offsets: [layer.MEAN_RY, layer.MEAN_GU, layer.MEAN_BV, layer.MEAN_AX].map((mean) =>
        mux(usesMeans, mean, layer.CVT_OFFSET),
      ),
      scale: layer.CVT_SCALE,
      shift: layer.CVT_TRUNCATE,
    });

    const writer = new RowWriter({ spec }).named('writer');
    writer.shape.set({
      lastSurface,
      lastRow: layer.DATAIN_HEIGHT,
      rowEntries: layer.ENTRIES.add(1).truncate(Entries(spec).width),
    });
    const atoms = this.dataReader.atoms.through(unpacker).through(converter).through(new Packer({ spec })).skid();
    atoms.through(writer).to(this.dataWrites);
    return writer.done;
  }

  private fetchWeights(layer: CdmaFields, begin: Bool): Bool {
    const { spec } = this.params;
    const fetcher = new WeightFetcher({ spec }).named('weight_fetcher');
    fetcher.start.set(begin);
    fetcher.base.set(atomAddress(spec, layer.WEIGHT_ADDR_HIGH, layer.WEIGHT_ADDR_LOW));
    fetcher.bytes.set(layer.WEIGHT_BYTES);
    fetcher.runs.to(this.weightReader.runs);
    this.weightReader.isPrimary.set(layer.WEIGHT_RAM_TYPE.eq(RamType.primary));
    this.weightReader.atoms.onlyWhen(this.favourData.not()).buffer().to(fetcher.atoms);
    fetcher.out.to(this.weightWrites);
    return fetcher.done;
  }
}

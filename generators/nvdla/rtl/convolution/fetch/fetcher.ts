import {
  Bool,
  delay,
  input,
  literal,
  Module,
  output,
  reg,
  source,
  type UInt,
  when,
  wire,
} from '../../../../../dsl/index.js';
import { blockOf, Precision, RamType, WeightFormat } from '../../../registers/index.js';
import { atomAddress, unitPort, Interrupt, readPort, type WithSpec } from '../../links.js';
import { unitRegisters } from '../../unit-registers.js';
import { BankSplit, BufferWrite, hasTwoWritePorts, Rooms } from '../links.js';
import { screenFloats, type SpecialCounts } from './float-screen.js';
import { fetchInput } from './input-path.js';
import type { CdmaFields } from './layout.js';
import { PortSharer } from './port-sharer.js';
import { WeightFetcher } from './weight-fetcher.js';

/** CDMA: fills the buffer's rings from memory, as far ahead of the sequencer as they have room. */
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
  rooms = this.params.spec.weightCompression ? input(Rooms(this.params.spec)) : undefined;
  /** The sequencer is waiting for a row, so weights leave the bus and the write port to the input. */
  favourData = input(Bool);

  build(): void {
    const { spec } = this.params;
    const floats = spec.atomBytes / 2;
    const specials = { NAN_DATA_NUM: floats, INF_DATA_NUM: floats, NAN_WEIGHT_NUM: floats, INF_WEIGHT_NUM: floats };
    const { layer, start, running, done, gains, group } = unitRegisters(blockOf(spec, 'CDMA'), this.registers, {
      reads: { FLUSH_DONE: literal(Bool, true) },
      counters: {
        DAT_RD_STALL: 1,
        WT_RD_STALL: 1,
        DAT_RD_LATENCY: 1,
        WT_RD_LATENCY: 1,
        ...(spec.fp16 ? specials : ({} as typeof specials)),
      },
    });

    const isOpening = reg(Bool, { reset: false });
    when(start.or(this.open.ready), () => isOpening.set(start));
    this.open.valid.set(isOpening);
    this.open.data.set({ data: layer.DATA_BANK, weights: layer.WEIGHT_BANK });

    const countsOf = (kind: 'DATA' | 'WEIGHT'): SpecialCounts => ({
      nans: gains[`NAN_${kind}_NUM`],
      infinities: gains[`INF_${kind}_NUM`],
    });
    const data = this.transfer(layer.DATA_REUSE, layer.SKIP_DATA_RLS, (begin) =>
      fetchInput(spec, { layer, begin, reader: this.dataReader, writes: this.dataWrites, counts: countsOf('DATA') }),
    );
    const weights = this.transfer(layer.WEIGHT_REUSE, layer.SKIP_WEIGHT_RLS, (begin) =>
      this.fetchWeights(layer, begin, countsOf('WEIGHT')),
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
    const finishes = wire(Bool);
    finishes.set(fetch(begin));
    when(begin.or(finishes), () => isBusy.set(begin));
    return { isBusy, ends: delay(finishes.or(opens.and(isReused)), { reset: false }) };
  }

  private fetchWeights(layer: CdmaFields, begin: Bool, counts: SpecialCounts): Bool {
    const { spec } = this.params;
    const copy = (name: string, start: Bool, high: UInt, low: UInt, bytes: UInt): WeightFetcher => {
      const fetcher = new WeightFetcher({ spec }).named(`${name}_fetcher`);
      fetcher.start.set(start);
      fetcher.base.set(atomAddress(spec, high, low));
      fetcher.bytes.set(bytes);
      return fetcher;
    };
    // Compressed weights that are all zero take no bytes.
    const startsWeights = begin.and(layer.WEIGHT_BYTES.anySet().or(!spec.weightCompression));
    const weights = copy('weight', startsWeights, layer.WEIGHT_ADDR_HIGH, layer.WEIGHT_ADDR_LOW, layer.WEIGHT_BYTES);
    const screen = { isFloat: layer.PROC_PRECISION.eq(Precision.fp16), clearsNans: layer.NAN_TO_ZERO, counts };
    weights.out
      .map(({ atom, index, skips, entries, isLast }) => {
        const screened = screenFloats(spec, { ...screen, atom, passes: weights.out.fire });
        return { atom: screened, index, skips, entries, isLast };
      })
      .to(this.weightWrites);

    this.weightReader.isPrimary.set(layer.WEIGHT_RAM_TYPE.eq(RamType.primary));
    const yields = this.favourData.and(!hasTwoWritePorts(spec));
    const atoms = this.weightReader.atoms.onlyWhen(yields.not()).buffer();
    if (!this.maskWrites || !this.rooms) {
      weights.runs.to(this.weightReader.runs);
      atoms.to(weights.atoms);
      return weights.done;
    }

    const startsMasks = begin.and(layer.WEIGHT_FORMAT.eq(WeightFormat.compressed));
    const masks = copy('mask', startsMasks, layer.WMB_ADDR_HIGH, layer.WMB_ADDR_LOW, layer.WMB_BYTES);
    masks.out.to(this.maskWrites);
    const sharer = new PortSharer({ spec }).named('sharer');
    sharer.rooms.set(this.rooms);
    [weights, masks].forEach((client, i) => {
      client.runs.to(sharer.clientRuns[i]);
      sharer.clientAtoms[i].to(client.atoms);
    });
    sharer.runs.to(this.weightReader.runs);
    atoms.to(sharer.atoms);

    // Only one atom passes in a cycle, so the two never end together.
    const hasBoth = reg(Bool, { reset: false });
    const oneEnds = weights.done.or(masks.done);
    when(begin.or(oneEnds), () => hasBoth.set(startsWeights.and(startsMasks)));
    return oneEnds.and(hasBoth.not());
  }
}

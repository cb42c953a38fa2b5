import { all, Bits, Bool, countTrue, delay, input, Module, mux, output, range, reg } from '../../../../dsl/index.js';
import { SInt, sink, source, Struct, UInt, uint, Vec, when, zero } from '../../../../dsl/index.js';
import type { Type } from '../../../../dsl/index.js';
import { LUT_INTERVALS } from '../../registers/index.js';
import { exponentOrigin } from './float-look-up.js';
import { LutLane } from './lane.js';
import { byClass, Entry, EntryIndex, LutSettings, type LutArithmetic } from './types.js';

const Address = UInt(10);
const Nothing = Bits(0);

/** Software's accesses. The first three fields are high for one cycle each. */
const Access = Struct({
  setsAddress: Bool,
  writesData: Bool,
  readsData: Bool,
  newAddress: Address,
  newEntry: Entry,
  isLo: Bool,
  isWriteMode: Bool,
});

export interface LutParams<Carried extends Type> {
  readonly arithmetic: LutArithmetic;
  readonly lanes: number;
  /** Whatever travels with the values, untouched. `Bits(0)` for nothing. */
  readonly carried: Carried;
}

/**
 * The look-up table of SDP and CDP: `lanes` values a cycle, with a registered output and a latency of 8, or 10 in
 * floating point. Each lane has its own copy of the tables. `connectLut` joins it to a unit's registers.
 */
export class Lut<Carried extends Type> extends Module<LutParams<Carried>> {
  settings = input(LutSettings(this.params.arithmetic));
  /** Holds still while values are passing. */
  isFloat = this.params.arithmetic.hasFloats ? input(Bool) : undefined;
  access = input(Access);
  address = output(Address);
  /** The answer to `readsData`, a cycle later. It means nothing while values are passing. */
  entry = output(Entry);
  in = sink(
    Struct({ values: Vec(SInt(this.params.arithmetic.inputBits), this.params.lanes), carried: this.params.carried }),
  );
  out = source(
    Struct({ values: Vec(SInt(this.params.arithmetic.resultBits), this.params.lanes), carried: this.params.carried }),
  );
  /** What each class's counter gains in this cycle. A value is counted before it leaves. */
  counts = output(Struct(byClass(() => uint(this.params.lanes).type)));

  build(): void {
    const { arithmetic, carried } = this.params;
    const lanes = range(this.params.lanes).map(
      (i) => new LutLane({ arithmetic, carried: i === 0 ? carried : Nothing }),
    );

    const floats = this.isFloat && { isOn: this.isFloat, exponentOrigin: exponentOrigin(this.settings) };

    // The lanes move in step, so the first can carry for all.
    lanes.forEach((lane, i) => {
      lane.settings.set(this.settings);
      if (floats) lane.floats?.set(floats);
      lane.in.valid.set(this.in.valid);
      lane.in.data.set({ value: this.in.data.values.at(i), carried: i === 0 ? this.in.data.carried : zero(Nothing) });
      lane.out.ready.set(this.out.ready);
    });
    this.in.ready.set(all(lanes.map((lane) => lane.in.ready)));
    this.out.valid.set(all(lanes.map((lane) => lane.out.valid)));
    this.out.data.values.set(lanes.map((lane) => lane.out.data.value));
    this.out.data.carried.set(lanes[0].out.data.carried as never);

    const counts = byClass((name) => delay(countTrue(lanes.map((lane) => lane.classes[name])), { reset: 0 }));
    this.counts.set(counts);
    this.#serveSoftware(lanes);
  }

  #serveSoftware(lanes: readonly LutLane[]): void {
    const { setsAddress, writesData, readsData, newAddress, newEntry, isLo, isWriteMode } = this.access;
    const address = reg(Address, { reset: 0 });
    const hasEntries = reg(Bool, { reset: false });
    const isInTable = address.le(mux(isLo, LUT_INTERVALS.lo, LUT_INTERVALS.le));
    const isReading = readsData.and(isWriteMode.not());
    const stores = writesData.and(isWriteMode, isInTable);
    const fetches = isReading.and(isInTable, hasEntries);

    when(setsAddress, () => address.set(newAddress)).elseWhen(writesData.or(isReading), () =>
      address.set(address.addWrap(1)),
    );
    when(stores, () => hasEntries.set(true));

    const place = { isLo, index: address.truncate(EntryIndex.width) };
    lanes.forEach((lane, i) => {
      lane.write.set({ valid: stores, data: { place, entry: newEntry } });
      lane.read.set(i === 0 ? { valid: fetches, data: place } : zero(lane.read.type));
    });
    const hasFetched = delay(fetches, { reset: false });
    this.entry.set(mux(hasFetched, lanes[0].entry, 0));
    this.address.set(address);
  }
}

import {
  all,
  assert,
  Bits,
  Bool,
  clockInput,
  concat,
  delay,
  indexBits,
  indexOfOneHot,
  input,
  Module,
  output,
  select,
  Struct,
  UInt,
} from '../../dsl/index.js';
import { Ram } from './ram.js';
import { planTiles, type TileRow, type TilingRequest } from './tiling.js';

/** Where an address falls in one row of macros. */
interface Place {
  readonly isHere: Bool;
  readonly offset: UInt;
}

/**
 * A memory of any depth and width, made of RAM macros, with one write and one read port. `readData` follows a read by
 * one cycle, and holds until the next. Only the addressed row of macros is enabled. A read of the word being written
 * gives the old word if that row is all RAMPDP, and is an error on a RAMDP.
 */
export class TiledMemory extends Module<TilingRequest> {
  readonly rows: readonly TileRow[] = planTiles(this.params);
  readonly #address = UInt(Math.max(1, indexBits(this.params.depth)));

  clock = clockInput({ clock: 'clk', resetStyle: 'none' });
  readClock = this.params.dualClock ? clockInput({ clock: 'read_clk', resetStyle: 'none' }) : undefined;
  write = input(Struct({ enable: Bool, address: this.#address, data: Bits(this.params.width) }));
  read = input(Struct({ enable: Bool, address: this.#address }));
  readData = output(Bits(this.params.width));
  /** Bits 7:0 go to every macro's `SLEEP_EN`, and bit 8 to its `RET_EN`. */
  power = input(Bits(9));

  build(): void {
    const { depth, width } = this.params;
    const { read, write } = this;
    const reads = this.rows.map((row) => this.#place(read.address, row));
    const writes = this.rows.map((row) => this.#place(write.address, row));
    const words = this.rows.map((row, i) => this.#buildRow(i, row, reads[i], writes[i]).truncate(width));

    const checkAddress = (kind: string, { enable, address }: { enable: Bool; address: UInt }): void => {
      if (depth < 2 ** address.width) assert(enable.implies(address.lt(depth)), `a ${kind} past the last word`);
    };
    checkAddress('write', write);
    (this.readClock ?? this.clock).run(() => {
      checkAddress('read', read);
      const rowRead = delay(indexOfOneHot(reads.map(({ isHere }) => isHere)), { enable: read.enable });
      this.readData.set(select(rowRead, words));
    });
  }

  #place(address: UInt, { base, depth }: TileRow): Place {
    const bits = indexBits(depth);
    const isLast = base + depth === this.params.depth;
    if (base % 2 ** bits === 0 && (isLast || depth === 2 ** bits))
      return { isHere: address.shr(bits).eq(base >> bits), offset: address.truncate(bits) };
    return {
      isHere: all([base === 0 || address.ge(base), isLast || address.lt(base + depth)]),
      offset: address.truncate(bits).subWrap(base % 2 ** bits),
    };
  }

  /** Returns the word that the row last read, with any spare bits on top. */
  #buildRow(index: number, { macros }: TileRow, read: Place, write: Place): UInt {
    const readEnable = this.read.enable.and(read.isHere).named(`row_${index}_read_enable`);
    const writeEnable = this.write.enable.and(write.isHere).named(`row_${index}_write_enable`);
    const rams = macros.map((name, column) => new Ram({ name }).named(`ram_${index}_${column}`));
    for (const ram of rams) {
      ram.readClock?.set(this.readClock ?? this.clock);
      ram.RE.set(readEnable);
      ram.WE.set(writeEnable);
      drive(ram.RADR, read.offset);
      drive(ram.WADR, write.offset);
      drive([...ram.SLEEP_EN, ram.RET_EN], this.power);
      for (const pin of [ram.IDDQ, ...ram.SVOP]) pin.set(false);
    }
    drive(
      rams.flatMap(({ WD }) => WD),
      this.write.data,
    );
    return concat(...rams.flatMap(({ RD }) => RD).reverse());
  }
}

/** Spare pins are tied low. */
function drive(pins: readonly Bool[], bus: UInt | Bits): void {
  pins.forEach((pin, i) => pin.set(i < bus.width && bus.bit(i)));
}

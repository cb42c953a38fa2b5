import {
  acrossClocks,
  any,
  assert,
  Bool,
  Cell,
  clockInput,
  concat,
  indexBits,
  input,
  memory,
  output,
  range,
  UInt,
} from '../../dsl/index.js';
import { parseRamName } from './ram-names.js';

const inputs = (count: number): Bool[] => range(count).map(() => input(Bool));
const busOf = (pins: readonly Bool[]): UInt => concat(...pins.toReversed());

/**
 * The behaviour of a RAMDP or RAMPDP macro, which has a pin for each bit of a bus, lowest first. `RD` follows a read by
 * one cycle, and holds while `RE` is low. A read of the word being written gives the old word on a RAMPDP, and is an
 * error on a RAMDP. So is an access past the end, asleep or in stand-by. Power and margin pins have no other effect.
 */
export class Ram extends Cell<{ name: string }> {
  readonly shape = parseRamName(this.params.name);
  readonly #isDualPort = this.shape.ports === 'DP';
  readonly #addressBits = Math.max(1, indexBits(this.shape.depth));

  /** `CLK_W`, or a RAMPDP's only clock. */
  clock = clockInput({ clock: this.#isDualPort ? 'CLK_W' : 'CLK', resetStyle: 'none' });
  readClock = this.#isDualPort ? clockInput({ clock: 'CLK_R', resetStyle: 'none' }) : undefined;
  RE = input(Bool);
  RADR = inputs(this.#addressBits);
  RD = range(this.shape.width).map(() => output(Bool));
  WE = input(Bool);
  WADR = inputs(this.#addressBits);
  WD = inputs(this.shape.width);
  IDDQ = input(Bool);
  SLEEP_EN = inputs(8);
  RET_EN = input(Bool);
  SVOP = inputs(this.#isDualPort ? 2 : 8);

  override moduleName(): string {
    return this.params.name;
  }

  build(): void {
    const words = memory(UInt(this.shape.width), this.shape.depth);
    const [readAddress, writeAddress, writeData] = [busOf(this.RADR), busOf(this.WADR), busOf(this.WD)];
    const isDown = acrossClocks(any([this.IDDQ, ...this.SLEEP_EN]));
    const checkAccess = (kind: string, enable: Bool, address: UInt): void => {
      assert(enable.implies(isDown.not()), `a ${kind} while the RAM is asleep or in stand-by`);
      if (this.shape.depth < 2 ** address.width)
        assert(enable.implies(address.lt(this.shape.depth)), `a ${kind} past the last word`);
    };

    words.write({ address: writeAddress, data: writeData, enable: this.WE });
    checkAccess('write', this.WE, writeAddress);

    (this.readClock ?? this.clock).run(() => {
      const readData = words.read(readAddress, this.RE);
      this.RD.forEach((pin, i) => pin.set(readData.bit(i)));
      checkAccess('read', this.RE, readAddress);
      if (!this.#isDualPort) return;
      const collides = this.RE.and(acrossClocks(this.WE), readAddress.eq(acrossClocks(writeAddress)));
      assert(collides.not(), 'a read of the word being written is undefined');
    });
  }
}

import { indexBits, pack, UInt, type PlainLike, type Type, type UIntType } from '../layout/index.js';
import type { Storage } from '../netlist/body.js';
import { join, nextId, operation, slice, type Node } from '../netlist/nodes.js';
import { conditionOf, type BoolLike } from '../values/bool.js';
import { convert } from '../values/convert.js';
import { NODES } from '../values/scalars.js';
import { unflatten, type Like, type Signal } from '../values/value.js';
import { underConditions, when } from './conditions.js';
import { activeContext } from './context.js';
import { building, describeStorage, fail } from './errors.js';
import { here } from './place.js';
import { reg } from './signals.js';

export const STORAGE: unique symbol = Symbol('storage');

export interface MemoryWrite<T extends Type> {
  readonly address: Like<UIntType>;
  readonly data: Like<T>;
  readonly enable?: BoolLike;
  /** One enable for each equal part of the word, lowest first. */
  readonly mask?: readonly BoolLike[];
}

/**
 * An array of words, without reset, that synthesis maps to RAM. Each call below makes one port, in the current clock
 * domain. A read of the word that is being written returns the old word, and of two writes the later one wins.
 * An address past the end must not be written, and reads an undefined word.
 */
export class Memory<T extends Type> {
  readonly [STORAGE]: Storage;

  constructor(
    readonly type: T,
    readonly depth: number,
    contents?: readonly PlainLike<T>[],
  ) {
    if (!Number.isInteger(depth) || depth < 1)
      fail('OUT OF RANGE', `A memory needs a depth of 1 or more, but is given ${depth}.`);
    if (contents && contents.length !== depth)
      fail('OUT OF RANGE', `A memory of ${depth} words is given ${contents.length}.`);
    const words = contents?.map((word, i) => pack(type, word, `word ${i}`));
    const owner = activeContext()?.body;
    this[STORAGE] = {
      id: nextId(),
      width: type.width,
      depth,
      contents: words,
      writes: [],
      reads: [],
      place: here(),
      owner,
    };
    owner?.storages.push(this[STORAGE]);
  }

  /** Names the memory in the Verilog, in place of its variable or field. */
  named(name: string): this {
    Object.assign(this[STORAGE], { name, nameIsFixed: true });
    return this;
  }

  /** Writes at the clock edge, under the enclosing conditions. */
  write({ address, data, enable = true, mask = [true] }: MemoryWrite<T>): void {
    const { body, domain } = building('write()');
    const storage = this[STORAGE];
    if (storage.owner !== body) fail('FOREIGN SIGNAL', `${describeStorage(storage)} belongs to another module.`);
    const width = this.type.width / mask.length;
    if (!Number.isInteger(width))
      fail('TYPE MISMATCH', `A word of ${this.type.width} bits has no ${mask.length} equal parts.`);
    const word = join(convert(this.type, data));
    const port = { domain, address: this.#address(address), place: here() };
    const enabled = underConditions(conditionOf(enable));
    mask.forEach((part, i) => {
      const partEnabled = operation('and', 1, [enabled, conditionOf(part)]);
      storage.writes.push({ ...port, enable: partEnabled, data: slice(word, i * width, width), lsb: i * width });
    });
  }

  /** The word, one cycle later. It holds through cycles in which `enable` is low. Enclosing conditions do not apply. */
  read(address: Like<UIntType>, enable: BoolLike = true): Signal<T> {
    const word = reg(UInt(this.type.width));
    Object.assign(word[NODES][0], { namedAfter: { source: this[STORAGE], suffix: 'word' } });
    when(enable, () => word.set(unflatten(word.type, this.#word(address))));
    const [register] = word[NODES];
    if (register.kind === 'net') {
      const port = { enable: conditionOf(enable), address: this.#address(address), word: register };
      this[STORAGE].reads.push({ ...port, domain: building('read()').domain });
    }
    return word.as(this.type);
  }

  /** The word, in the same cycle. Block RAMs and macros cannot do this, so keep it to small memories. */
  readNow(address: Like<UIntType>): Signal<T> {
    this[STORAGE].reads.push('now');
    return unflatten(this.type, this.#word(address));
  }

  #word(address: Like<UIntType>): Node {
    return operation('read', this.type.width, [this.#address(address)], 0, this[STORAGE]);
  }

  #address(address: Like<UIntType>): Node {
    const [node] = convert(
      UInt(Math.max(1, indexBits(this.depth))),
      address,
      `The address of ${this[STORAGE].name ?? 'the memory'}`,
    );
    if (node.kind === 'constant' && node.value >= this.depth)
      fail('OUT OF RANGE', `A memory of ${this.depth} words has no address ${node.value}.`);
    return node;
  }
}

/** `contents`, one for each word, are there from the start, as in a ROM or an FPGA's initialised RAM. */
export function memory<T extends Type>(type: T, depth: number, contents?: readonly PlainLike<T>[]): Memory<T> {
  return new Memory(type, depth, contents);
}

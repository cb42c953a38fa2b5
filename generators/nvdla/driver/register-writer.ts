/** Turns field values into register writes, leaving out those that would change nothing. */

import { InputError, accessMask, encodeRegister, fieldMask } from '../../../dsl/layout/index.js';
import type { Register } from '../../../dsl/layout/index.js';
import type { Random } from '../../../sim/random.js';
import type { Command, MemoryRange } from '../../../sim/trace/trace.js';
import type { NvdlaSpec } from '../parameters.js';
import { Precision, isGrouped, registerMap } from '../registers/index.js';
import type { BlockName, NvdlaRegisterMap } from '../registers/index.js';

/** A command, or a check whose value only the golden model can give. */
export type Step =
  | Command
  | { readonly kind: 'expectCrc'; readonly range: MemoryRange }
  | { readonly kind: 'expectValue'; readonly register: string };

export type Values = Readonly<Record<string, number | boolean | undefined>>;

/** Fields of which only the low bits count: in every layer, and in those of int8. */
const USED_BITS: Readonly<Record<string, number>> = { BS_MUL_SHIFT_VALUE: 6, BN_MUL_SHIFT_VALUE: 6 };
const USED_BITS_IN_INT8: typeof USED_BITS = { ...USED_BITS, PAD_VALUE: 8, DATIN_OFFSET: 8, DATOUT_OFFSET: 25 };

export class RegisterWriter {
  readonly steps: Step[] = [];
  private readonly map: NvdlaRegisterMap;
  /** What this writer last put in each register of each group. It takes nothing for granted about the others. */
  private readonly written = new Map<string, number>();

  /** Fields that are given no value take one from `junk`, or else their reset value. */
  constructor(
    readonly spec: NvdlaSpec,
    private readonly junk?: Random,
  ) {
    this.map = registerMap(spec);
  }

  /** Gives the words for each register of `block` that has a stored field and whose name matches. */
  encode(block: BlockName, names: RegExp, values: Values): Map<string, number> {
    const registers = Object.entries(this.map[block].registers).filter(
      ([name, register]) => names.test(name) && accessMask(register, 'readWrite') !== 0,
    );
    return new Map(registers.map(([name, register]) => [name, this.wordFor(`${block}.${name}`, register, values)]));
  }

  /** Grouped registers go to the group that `selectGroup` chose. */
  update(block: BlockName, words: ReadonlyMap<string, number>): void {
    for (const [name, value] of words) {
      const key = isGrouped(name) ? `${block}.${name}.${this.written.get(`${block}.S_POINTER`)}` : `${block}.${name}`;
      if (this.written.get(key) !== value) this.write(`${block}.${name}`, value);
      this.written.set(key, value);
    }
  }

  selectGroup(unit: BlockName, group: number): void {
    this.update(unit, new Map([['S_POINTER', group]]));
  }

  write(register: string, value: number): void {
    this.steps.push({ kind: 'write', register, value });
  }

  private usedBitsOf(field: string, values: Values): number {
    const isInt8 = (values.PROC_PRECISION ?? values.INPUT_DATA_TYPE) === Precision.int8;
    return field.includes('ADDR_HIGH')
      ? this.spec.addressBits - 32
      : ((isInt8 ? USED_BITS_IN_INT8 : USED_BITS)[field] ?? 32);
  }

  private wordFor(name: string, register: Register, values: Values): number {
    try {
      const word = encodeRegister(register, values);
      let mask = 0;
      for (const [fieldName, field] of Object.entries(register.fields)) {
        const used =
          values[fieldName] === undefined ? 0 : Math.min(this.usedBitsOf(fieldName, values), field.type.width);
        mask |= fieldMask(field) & ~((2 ** used - 1) * 2 ** field.lsb);
      }
      return this.junk ? ((word & ~mask) | (this.junk.word() & mask)) >>> 0 : word;
    } catch (error) {
      throw error instanceof RangeError ? new InputError(`the layer does not fit ${name}: ${error.message}`) : error;
    }
  }
}

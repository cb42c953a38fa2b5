import { Bool, UInt, custom, readOnly, register, registerBlock, writeOnly } from '../../../dsl/layout/index.js';
import type { Field } from '../../../dsl/layout/index.js';
import { flag } from './fields.js';

/** The bit of each source's interrupt for group 0. The next bit is for group 1. */
export const INTERRUPT_SOURCES = {
  SDP: 0,
  CDP: 2,
  PDP: 4,
  BDMA: 6,
  RUBIK: 8,
  CDMA_DAT: 16,
  CDMA_WT: 18,
  CACC: 20,
} as const;

export type InterruptSource = keyof typeof INTERRUPT_SOURCES;

const bits = Object.entries(INTERRUPT_SOURCES).flatMap(([source, lsb]) =>
  [0, 1].map((group) => ({ source, group, bit: lsb + group })),
);

/** By the names that traces use, such as `SDP_0` and `CDMA_WT_1`. */
export const INTERRUPT_BITS = Object.fromEntries(
  bits.map(({ source, group, bit }) => [`${source}_${group}`, bit]),
) as Readonly<Record<`${InterruptSource}_${0 | 1}`, number>>;

type InterruptFields<Role extends string, F> = Record<`${InterruptSource}_DONE_${Role}${0 | 1}`, F>;

function interruptFields<Role extends string, F extends Field>(
  role: Role,
  field: (bit: number) => F,
): InterruptFields<Role, F> {
  const entries = bits.map(({ source, group, bit }) => [`${source}_DONE_${role}${group}`, field(bit)]);
  return Object.fromEntries(entries) as InterruptFields<Role, F>;
}

const masks = interruptFields('MASK', flag);
const setters = interruptFields('SET', (bit) => writeOnly(bit, Bool));
const statuses = interruptFields('STATUS', (bit) => custom(bit, Bool));

export const glbRegisters = registerBlock({
  S_NVDLA_HW_VERSION: register(0x0, { MAJOR: readOnly(0, UInt(8), 0x31), MINOR: readOnly(8, UInt(16), 0x3030) }),
  S_INTR_MASK: register(0x4, masks),
  S_INTR_SET: register(0x8, setters),
  S_INTR_STATUS: register(0xc, statuses),
});

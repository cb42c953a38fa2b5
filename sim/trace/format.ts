/** How numbers and names are spelled in trace files and in messages about them. */

import type { MemoryName } from './trace.js';

export const MEMORY_SPELLINGS: Readonly<Record<MemoryName, string>> = { primary: 'pri_mem', secondary: 'sec_mem' };

export function hex(value: number | bigint, digits = 1): string {
  return `0x${value.toString(16).padStart(digits, '0')}`;
}

/** `SDP.D_X` as a `.cfg` file spells it: `NVDLA_SDP.D_X_0`. */
export function cfgRegisterName(register: string): string {
  return `NVDLA_${register}_0`;
}

/** The block of a register that is named `BLOCK.REGISTER`. */
export function blockOf(register: string): string {
  return register.split('.')[0];
}

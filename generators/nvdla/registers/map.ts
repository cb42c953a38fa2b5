/** Where the blocks lie, which of them a spec has, and what a host needs to know. */

import type { FieldValues, RegisterBlock } from '../../../dsl/layout/index.js';
import type { ProgrammingModel } from '../../../sim/trace/device.js';
import type { NvdlaSpec } from '../parameters.js';
import { caccRegisters } from './cacc.js';
import { cdmaRegisters } from './cdma.js';
import { cdpRdmaRegisters, cdpRegisters } from './cdp.js';
import { cfgromRegisters } from './cfgrom.js';
import { cmacRegisters } from './cmac.js';
import { cscRegisters } from './csc.js';
import { INTERRUPT_BITS, glbRegisters } from './glb.js';
import type { InterruptSource } from './glb.js';
import { memoryInterfaceRegisters } from './memory-interface.js';
import { pdpRdmaRegisters, pdpRegisters } from './pdp.js';
import { sdpRdmaRegisters } from './sdp-rdma.js';
import { sdpRegisters } from './sdp.js';

/** Each block owns this many bytes. Offsets that hold no register, and blocks that are absent, read 0. */
export const BLOCK_BYTES = 0x1000;

/** The eleven units that run layers. Each has two register groups and its own pointers. */
export const UNIT_REGISTERS = {
  CDMA: cdmaRegisters,
  CSC: cscRegisters,
  CMAC_A: cmacRegisters,
  CMAC_B: cmacRegisters,
  CACC: caccRegisters,
  SDP_RDMA: sdpRdmaRegisters,
  SDP: sdpRegisters,
  PDP_RDMA: pdpRdmaRegisters,
  PDP: pdpRegisters,
  CDP_RDMA: cdpRdmaRegisters,
  CDP: cdpRegisters,
};

export type UnitName = keyof typeof UNIT_REGISTERS;
export type BlockName = UnitName | 'CFGROM' | 'GLB' | 'MCIF' | 'CVIF';

/** Every field of a unit, as software sees it. */
export type UnitFields<Unit extends UnitName> = {
  [Each in UnitName]: FieldValues<(typeof UNIT_REGISTERS)[Each]>;
}[Unit];

export const UNIT_NAMES = Object.keys(UNIT_REGISTERS) as UnitName[];

/** The interrupts that a unit raises for its group when it finishes a layer. */
export const UNIT_INTERRUPTS: Readonly<Partial<Record<UnitName, readonly InterruptSource[]>>> = {
  CDMA: ['CDMA_DAT', 'CDMA_WT'],
  CACC: ['CACC'],
  SDP: ['SDP'],
  PDP: ['PDP'],
  CDP: ['CDP'],
};

export type NvdlaRegisterMap = Readonly<Record<BlockName, { base: number; registers: RegisterBlock }>>;

/** Holds the blocks that the spec leaves out too, since a driver may write to them: see `hasBlock`. */
export function registerMap(spec: NvdlaSpec): NvdlaRegisterMap {
  return {
    CFGROM: { base: 0x0000, registers: cfgromRegisters(spec) },
    GLB: { base: 0x1000, registers: glbRegisters },
    MCIF: { base: 0x2000, registers: memoryInterfaceRegisters },
    CDMA: { base: 0x3000, registers: cdmaRegisters },
    CSC: { base: 0x4000, registers: cscRegisters },
    CMAC_A: { base: 0x5000, registers: cmacRegisters },
    CMAC_B: { base: 0x6000, registers: cmacRegisters },
    CACC: { base: 0x7000, registers: caccRegisters },
    SDP_RDMA: { base: 0x8000, registers: sdpRdmaRegisters },
    SDP: { base: 0x9000, registers: sdpRegisters },
    PDP_RDMA: { base: 0xa000, registers: pdpRdmaRegisters },
    PDP: { base: 0xb000, registers: pdpRegisters },
    CDP_RDMA: { base: 0xc000, registers: cdpRdmaRegisters },
    CDP: { base: 0xd000, registers: cdpRegisters },
    CVIF: { base: 0xf000, registers: memoryInterfaceRegisters },
  };
}

export function hasBlock(spec: NvdlaSpec, block: BlockName): boolean {
  if (block.startsWith('PDP')) return spec.pdp;
  if (block.startsWith('CDP')) return spec.cdp;
  return block !== 'CVIF' || spec.secondaryMemory;
}

/** The sources whose status bits can be set. The others stay 0, although their mask bits can be written. */
export function interruptSourcesOf(spec: NvdlaSpec): InterruptSource[] {
  return UNIT_NAMES.flatMap((unit) => (hasBlock(spec, unit) ? (UNIT_INTERRUPTS[unit] ?? []) : []));
}

/** Whether a register exists once for each group. The others exist once. */
export function isGrouped(registerName: string): boolean {
  return registerName.startsWith('D_');
}

/** Matches the counters of stalls and latency. The golden model knows nothing of time, and reads 0 there. */
export const TIMED_REGISTERS = /D_PERF_\w+_(STALL|LATENCY)$/;

export function programmingModel(spec: NvdlaSpec): ProgrammingModel {
  return {
    registers: registerMap(spec),
    interrupts: { status: 'GLB.S_INTR_STATUS', bits: INTERRUPT_BITS },
    enableRegister: 'D_OP_ENABLE',
  };
}

/** Where the blocks lie, which of them a spec has, and what a host needs to know. */

import type { FieldValues, RegisterBlock } from '../../../dsl/layout/index.js';
import type { ProgrammingModel } from '../../../sim/trace/device.js';
import type { NvdlaSpec } from '../parameters.js';
import { bdmaRegisters } from './bdma.js';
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
import { rubikRegisters } from './rubik.js';
import { sdpRdmaRegisters } from './sdp-rdma.js';
import { sdpRegisters } from './sdp.js';
import { asVersion1, withAlignedAddresses } from './version1.js';

/** Each block owns this many bytes. Offsets that hold no register, and blocks that are absent, read 0. */
export const BLOCK_BYTES = 0x1000;

/** The units that run layers, as in the v2 map: see `blockOf`. Each has two register groups and its own pointers. */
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
  RBK: rubikRegisters,
};

const BLOCKS = {
  GLB: glbRegisters,
  MCIF: memoryInterfaceRegisters,
  CVIF: memoryInterfaceRegisters,
  BDMA: bdmaRegisters,
  ...UNIT_REGISTERS,
};

export type UnitName = keyof typeof UNIT_REGISTERS;
export type BlockName = keyof typeof BLOCKS | 'CFGROM';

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
  RBK: ['RUBIK'],
};

/** The blocks in the order of their addresses. GEC, NVIDIA's error collator, is never built. */
const PAGES = {
  v1: 'GLB GEC MCIF CVIF BDMA CDMA CSC CMAC_A CMAC_B CACC SDP_RDMA SDP PDP_RDMA PDP CDP_RDMA CDP RBK',
  v2: 'CFGROM GLB MCIF CDMA CSC CMAC_A CMAC_B CACC SDP_RDMA SDP PDP_RDMA PDP CDP_RDMA CDP GEC CVIF BDMA RBK',
};

/** A block as the spec's map has it. Its type, and what each field means, are the same in both maps. */
export function blockOf<Name extends keyof typeof BLOCKS>(spec: NvdlaSpec, name: Name): (typeof BLOCKS)[Name] {
  if (spec.registerMap === 'v1') return asVersion1(spec, BLOCKS[name]);
  return name === 'BDMA' || name === 'RBK' ? withAlignedAddresses(spec, BLOCKS[name]) : BLOCKS[name];
}

/** v1 has no entry for CFGROM. */
export type NvdlaRegisterMap = Readonly<Record<BlockName, { base: number; registers: RegisterBlock }>>;

/** Holds the blocks that the spec leaves out too, since a driver may write to them: see `hasBlock`. */
export function registerMap(spec: NvdlaSpec): NvdlaRegisterMap {
  const pages = PAGES[spec.registerMap].split(' ') as (BlockName | 'GEC')[];
  const blocks = pages.flatMap((name, page) => {
    if (name === 'GEC') return [];
    const registers = name === 'CFGROM' ? cfgromRegisters(spec) : blockOf(spec, name);
    return [[name, { base: page * BLOCK_BYTES, registers }]];
  });
  return Object.fromEntries(blocks) as NvdlaRegisterMap;
}

export function hasBlock(spec: NvdlaSpec, block: BlockName): boolean {
  if (block.startsWith('PDP')) return spec.pdp;
  if (block.startsWith('CDP')) return spec.cdp;
  const optional: Partial<Record<BlockName, boolean>> = {
    CFGROM: spec.registerMap === 'v2',
    CVIF: spec.secondaryMemory,
    BDMA: spec.bdma,
    RBK: spec.rubik,
  };
  return optional[block] ?? true;
}

/** The sources whose status bits can be set. The others stay 0, although their mask bits can be written. */
export function interruptSourcesOf(spec: NvdlaSpec): InterruptSource[] {
  const ofUnits = UNIT_NAMES.flatMap((unit) => (hasBlock(spec, unit) ? (UNIT_INTERRUPTS[unit] ?? []) : []));
  return spec.bdma ? [...ofUnits, 'BDMA'] : ofUnits;
}

/** Whether a register exists once for each group. The others exist once. */
export function isGrouped(registerName: string): boolean {
  return registerName.startsWith('D_');
}

/** Matches the counters of stalls and latency. The golden model knows nothing of time, and reads 0 there. */
export const TIMED_REGISTERS = /(D_PERF|STATUS_GRP\d)_\w+_(STALL|LATENCY)$/;

export function programmingModel(spec: NvdlaSpec): ProgrammingModel {
  return {
    registers: registerMap(spec),
    interrupts: { status: 'GLB.S_INTR_STATUS', bits: INTERRUPT_BITS },
    enableRegister: 'D_OP_ENABLE',
    launchRegisters: ['BDMA.CFG_LAUNCH0', 'BDMA.CFG_LAUNCH1'],
    readiness: { flag: 'CDMA.S_CBUF_FLUSH_STATUS', neededBy: 'CDMA.D_OP_ENABLE' },
  };
}

/** The configuration ROM: for each unit a descriptor and then its payload, from which a driver learns the spec. */

import { UInt, readOnly, register, registerBlock, resetWord } from '../../../dsl/layout/index.js';
import type { Field, RegisterBlock } from '../../../dsl/layout/index.js';
import { MAX_BATCHES, hasSdpLut } from '../parameters.js';
import type { NvdlaSpec } from '../parameters.js';
import { prefixed } from './fields.js';
import { PIXEL_FORMATS, pixelFormatsOf } from './pixel-formats.js';

/** A plain number takes the whole word. */
type Words = Record<string, number | Field>;

const ID = {
  GLB: 1,
  CIF: 2,
  CDMA: 3,
  CBUF: 4,
  CSC: 5,
  CMAC: 6,
  CACC: 7,
  SDP: 9,
  PDP: 11,
  CDP: 13,
  BDMA: 14,
  RUBIK: 15,
};
/** Convolution on image input. */
const IMAGE_CAPABILITY = 0x10;
/** The code of the first format with two planes. */
const SEMI_PLANAR = PIXEL_FORMATS.Y8___U8V8_N444.code;
/** NVIDIA's ROM lists the packed 10-bit RGB formats even where there is only int8. */
const ALWAYS_CLAIMED = 0x00f0_0000;

/** `payloadBytes` is what NVIDIA's ROM states. For SDP and the three RDMAs that is not the payload's real size. */
function descriptor(id: number, payloadBytes: number, capabilities = 0): Words {
  return { DESC: payloadBytes * 2 ** 16 + id, CAP_INCOMPAT: 0, CAP_COMPAT: capabilities };
}

function contents(spec: NvdlaSpec): Words {
  const typeBits = readOnly(0, UInt(12), 0x10 | (+spec.int16 << 5) | (+spec.fp16 << 9));
  const modes = +spec.winograd | (+spec.batches << 1);
  const inputs = modes | (+spec.weightCompression << 3) | IMAGE_CAPABILITY;
  const formats = pixelFormatsOf(spec).reduce((bits, name) => bits + 2 ** PIXEL_FORMATS[name].code, 0);
  const types = { BASE_FEATURE_TYPES: typeBits, BASE_WEIGHT_TYPES: typeBits };
  const macArray = { BASE_ATOMIC_C: spec.macChannels, BASE_ATOMIC_K: spec.macKernels };
  const atom = { BASE_ATOMIC_M: spec.atomBytes };
  const buffer = prefixed('BASE_CBUF_BANK_', {
    NUM: spec.bufferBanks,
    WIDTH: spec.macChannels,
    DEPTH: spec.bufferDepth,
  });
  const sizes = { ...types, ...macArray, ...atom, ...buffer };
  const cdmaId = { BASE_CDMA_ID: ID.CDMA };
  const batches = { MULTI_BATCH_MAX: spec.batches ? MAX_BATCHES : 0 };
  const cmac = { ...descriptor(ID.CMAC, 0x1c, +spec.winograd | IMAGE_CAPABILITY), ...types, ...macArray, ...cdmaId };
  const sdpStages = (+hasSdpLut(spec) << 2) | (+spec.bs << 3) | (+spec.bn << 4) | (+spec.ew << 5);
  const throughput = (stage: 'bs' | 'bn' | 'ew' | 'pdp' | 'cdp'): number =>
    spec[stage] ? spec[`${stage}Throughput`] : 0;
  const rdma = (unit: 'SDP' | 'PDP' | 'CDP'): Words =>
    prefixed(`${unit}_RDMA_`, { ...descriptor(ID[unit] - 1, 0x0e), ...atom, [`BASE_${unit}_ID`]: ID[unit] });

  return {
    HW_VERSION: 0x10001,
    GLB_DESC: ID.GLB,
    // The latency and the burst length are fixed, as in NVIDIA's ROM.
    ...prefixed('CIF_', {
      ...descriptor(ID.CIF, 0x18),
      BASE_WIDTH: readOnly(0, UInt(8), spec.primaryDataBits / 8),
      BASE_LATENCY: 50,
      BASE_BURST_LENGTH_MAX: readOnly(5, UInt(27), 4),
      BASE_MEM_ADDR_WIDTH: readOnly(5, UInt(27), spec.addressBits),
    }),
    ...prefixed('CDMA_', {
      ...descriptor(ID.CDMA, 0x34, inputs),
      ...sizes,
      ...batches,
      IMAGE_IN_FORMATS_PACKED: (formats % 2 ** SEMI_PLANAR) | ALWAYS_CLAIMED,
      IMAGE_IN_FORMATS_SEMI: Math.floor(formats / 2 ** SEMI_PLANAR),
    }),
    ...prefixed('CBUF_', { ...descriptor(ID.CBUF, 0x18), ...buffer, ...cdmaId }),
    ...prefixed('CSC_', { ...descriptor(ID.CSC, 0x30, inputs), ...sizes, ...cdmaId, ...batches }),
    ...prefixed('CMAC_A_', cmac),
    ...prefixed('CMAC_B_', cmac),
    ...prefixed('CACC_', {
      ...descriptor(ID.CACC, 0x20, modes),
      ...types,
      BASE_ATOMIC_C: spec.macKernels,
      BASE_ATOMIC_K: spec.atomBytes,
      ...cdmaId,
      ...batches,
    }),
    ...rdma('SDP'),
    ...prefixed('SDP_', {
      ...descriptor(ID.SDP, 0x20, modes | sdpStages),
      ...types,
      ...cdmaId,
      ...batches,
      BS_THROUGHPUT: throughput('bs'),
      BN_THROUGHPUT: throughput('bn'),
      EW_THROUGHPUT: throughput('ew'),
    }),
    ...rdma('PDP'),
    ...prefixed('PDP_', {
      ...descriptor(ID.PDP, 0x10),
      BASE_FEATURE_TYPES: typeBits,
      BASE_THROUGHPUT: throughput('pdp'),
    }),
    ...rdma('CDP'),
    ...prefixed('CDP_', {
      ...descriptor(ID.CDP, 0x10),
      BASE_FEATURE_TYPES: typeBits,
      BASE_THROUGHPUT: throughput('cdp'),
    }),
    ...(spec.bdma && { BDMA_DESC: 4 * 2 ** 16 + ID.BDMA, BDMA_CAP_INCOMPAT: 0 }),
    ...(spec.rubik && { RUBIK_DESC: 4 * 2 ** 16 + ID.RUBIK, RUBIK_CAP_INCOMPAT: 0 }),
    END_OF_LIST: 0,
  };
}

/** The ROM as read-only registers, whose reset values are its contents. */
export function cfgromRegisters(spec: NvdlaSpec): RegisterBlock {
  const registers = Object.entries(contents(spec)).map(([name, value], index) => {
    const fieldName = name === 'CIF_BASE_BURST_LENGTH_MAX' ? 'BASE_BURST_LENGTH_MAX' : name;
    const field = typeof value === 'number' ? readOnly(0, UInt(32), value) : value;
    return [`CFGROM_${name}`, register(4 * index, { [fieldName]: field })] as const;
  });
  return registerBlock(Object.fromEntries(registers));
}

/** The ROM's words, from offset 0. Every later word of the block reads 0. */
export function cfgromWords(spec: NvdlaSpec): number[] {
  return Object.values(cfgromRegisters(spec)).map(resetWord);
}

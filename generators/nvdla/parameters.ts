/** A checked NVDLA spec as plain data, and the values that follow from it. `spec.ts` holds the rules. */

export interface NvdlaSpec {
  /** Channels that the MAC array takes in a cycle (AC). */
  readonly macChannels: number;
  /** Kernels that the MAC array takes in a cycle (AK). */
  readonly macKernels: number;
  /** Bytes in a memory atom (M): the channels of one position that lie together. */
  readonly atomBytes: number;
  readonly bufferBanks: number;
  /** Words of `macChannels` bytes in a bank: see `entryBytes` and `bankEntries`. */
  readonly bufferDepth: number;

  readonly bs: boolean;
  readonly bn: boolean;
  readonly ew: boolean;
  /** The look-up table of the EW stage: see `hasSdpLut`. CDP always has a table of its own. */
  readonly lut: boolean;
  readonly pdp: boolean;
  readonly cdp: boolean;

  /** Throughputs count elements in a cycle, and mean nothing for a stage that is off. */
  readonly bsThroughput: number;
  readonly bnThroughput: number;
  readonly ewThroughput: number;
  readonly pdpThroughput: number;
  readonly cdpThroughput: number;

  readonly addressBits: number;
  readonly primaryDataBits: number;
  readonly primaryMaxBurst: number;
  readonly primaryLatency: number;
  readonly secondaryMemory: boolean;
  readonly secondaryDataBits: number;
  readonly secondaryMaxBurst: number;
  readonly secondaryLatency: number;

  /** Pipeline registers on the links between partitions. */
  readonly retiming: boolean;

  /** Data types beside int8, which every spec has. */
  readonly int16: boolean;
  readonly fp16: boolean;
  readonly winograd: boolean;
  /** Up to `MAX_BATCHES` inputs share a layer's weights. */
  readonly batches: boolean;
  readonly weightCompression: boolean;
  readonly bdma: boolean;
  readonly rubik: boolean;
  /** v1 is nv_full's: other bases, no CFGROM, aligned addresses and buffer entries of twice the width. */
  readonly registerMap: 'v1' | 'v2';
}

export const MAX_BATCHES = 32;

export interface BusSpec {
  readonly memory: 'primary' | 'secondary';
  readonly dataBits: number;
  readonly addressBits: number;
  /** Beats in the longest burst. */
  readonly maxBurst: number;
  /** The read latency, in cycles, at which a streaming layer still keeps its rate. */
  readonly latency: number;
}

/** The primary bus, then the secondary one if there is one. */
export function busesOf(spec: NvdlaSpec): BusSpec[] {
  const memories = spec.secondaryMemory ? (['primary', 'secondary'] as const) : (['primary'] as const);
  return memories.map((memory) => ({
    memory,
    dataBits: spec[`${memory}DataBits`],
    addressBits: spec.addressBits,
    maxBurst: spec[`${memory}MaxBurst`],
    latency: spec[`${memory}Latency`],
  }));
}

/** SDP's look-up table is the last step of the EW stage, so without that stage there is none. */
export function hasSdpLut(spec: NvdlaSpec): boolean {
  return spec.ew && spec.lut;
}

/** Whether any data type takes 16 bits. */
export function hasWideTypes(spec: NvdlaSpec): boolean {
  return spec.int16 || spec.fp16;
}

/** Bytes in an entry of the convolution buffer, the unit in which software counts its space. */
export function entryBytes(spec: NvdlaSpec): number {
  return spec.macChannels * (spec.registerMap === 'v1' ? 2 : 1);
}

export function bankEntries(spec: NvdlaSpec): number {
  return bankBytes(spec) / entryBytes(spec);
}

/** Bytes in one bank of the convolution buffer. */
export function bankBytes(spec: NvdlaSpec): number {
  return spec.macChannels * spec.bufferDepth;
}

export type ReadClient = 'CDMA_DAT' | 'CDMA_WT' | 'SDP' | 'SDP_B' | 'SDP_N' | 'SDP_E' | 'PDP' | 'CDP' | 'BDMA' | 'RBK';
export type WriteClient = 'SDP' | 'PDP' | 'CDP' | 'BDMA' | 'RBK';

/** The DMA clients that read memory, named as in the `RD_WEIGHT_*` fields. */
export function readClientsOf({ bs, bn, ew, pdp, cdp, bdma, rubik }: NvdlaSpec): ReadClient[] {
  const present = {
    CDMA_DAT: true,
    CDMA_WT: true,
    SDP: true,
    SDP_B: bs,
    SDP_N: bn,
    SDP_E: ew,
    PDP: pdp,
    CDP: cdp,
    BDMA: bdma,
    RBK: rubik,
  };
  return (Object.keys(present) as ReadClient[]).filter((client) => present[client]);
}

/** The DMA clients that write memory, named as in the `WR_WEIGHT_*` fields. */
export function writeClientsOf({ pdp, cdp, bdma, rubik }: NvdlaSpec): WriteClient[] {
  const present = { SDP: true, PDP: pdp, CDP: cdp, BDMA: bdma, RBK: rubik };
  return (Object.keys(present) as WriteClient[]).filter((client) => present[client]);
}

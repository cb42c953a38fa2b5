/** The subset of AXI that Burin's masters use: full-width, incrementing bursts, with no error responses. */

import { Bits, Bool, InputError, sink, source, Struct, UInt } from '../../../dsl/index.js';
import type { BitsType, BoolType, Stream, StructType, UIntType } from '../../../dsl/index.js';

export const AXI_ID_BITS = 8;
export const AXI_LEN_BITS = 4;

export interface AxiBus {
  /** A power of two from 32 to 512. */
  readonly dataBits: number;
  /** From 32 to 64. */
  readonly addressBits: number;
  /** Beats in the longest burst: a power of two from 1 to 16. */
  readonly maxBurst: number;
}

export type AxiAddressType = StructType<{ id: UIntType; len: UIntType; addr: UIntType }>;
export type AxiWriteDataType = StructType<{ data: BitsType; strb: BitsType; last: BoolType }>;
export type AxiWriteReplyType = StructType<{ id: UIntType }>;
export type AxiReadDataType = StructType<{ id: UIntType; last: BoolType; data: BitsType }>;

/** AR and AW. */
export const AxiAddress = ({ addressBits }: AxiBus): AxiAddressType =>
  Struct({ id: UInt(AXI_ID_BITS), len: UInt(AXI_LEN_BITS), addr: UInt(addressBits) });

/** W. */
export const AxiWriteData = ({ dataBits }: AxiBus): AxiWriteDataType =>
  Struct({ data: Bits(dataBits), strb: Bits(dataBits / 8), last: Bool });

/** B. */
export const AxiWriteReply: AxiWriteReplyType = Struct({ id: UInt(AXI_ID_BITS) });

/** R. */
export const AxiReadData = ({ dataBits }: AxiBus): AxiReadDataType =>
  Struct({ id: UInt(AXI_ID_BITS), last: Bool, data: Bits(dataBits) });

export interface AxiReadMaster {
  readonly ar: Stream<AxiAddressType>;
  readonly r: Stream<AxiReadDataType>;
}

export interface AxiWriteMaster {
  readonly aw: Stream<AxiAddressType>;
  readonly w: Stream<AxiWriteDataType>;
  readonly b: Stream<AxiWriteReplyType>;
}

export interface AxiMaster extends AxiReadMaster, AxiWriteMaster {}

/** The ports of a master that only reads. */
export function axiReadMaster(bus: AxiBus): AxiReadMaster {
  checkBus(bus);
  return { ar: source(AxiAddress(bus)), r: sink(AxiReadData(bus)) };
}

/** The ports of a master that only writes. */
export function axiWriteMaster(bus: AxiBus): AxiWriteMaster {
  checkBus(bus);
  return { aw: source(AxiAddress(bus)), w: source(AxiWriteData(bus)), b: sink(AxiWriteReply) };
}

export function axiMaster(bus: AxiBus): AxiMaster {
  return { ...axiWriteMaster(bus), ...axiReadMaster(bus) };
}

/** Brings a child's master out as the module's own. It joins the channels that the child has. */
export function connectAxi(child: Partial<AxiMaster>, own: Partial<AxiMaster>): void {
  const channel = <Name extends keyof AxiMaster>(name: Name): AxiMaster[Name] => {
    if (!own[name]) throw new InputError(`An AXI master has the channel ${name}, but the port that it joins has not.`);
    return own[name];
  };
  child.aw?.to(channel('aw'));
  child.w?.to(channel('w'));
  child.ar?.to(channel('ar'));
  if (child.b) channel('b').to(child.b);
  if (child.r) channel('r').to(child.r);
}

/** For `Module.pinName`: gives `axi_ar_data_addr` its usual name, `axi_araddr`, and leaves other pins alone. */
export function axiPinName(name: string): string {
  return name.replace(/(?<=^|_)(aw|w|b|ar|r)_(?:(valid|ready)|data_(id|len|addr|data|strb|last))$/, '$1$2$3');
}

export function checkPowerOfTwo(what: string, value: number, least: number, most: number): void {
  if (!Number.isInteger(Math.log2(value)) || value < least || value > most)
    throw new InputError(`${what} must be a power of two from ${least} to ${most}, but is ${value}.`);
}

export function checkBus({ dataBits, addressBits, maxBurst }: AxiBus): void {
  checkPowerOfTwo("An AXI bus's dataBits", dataBits, 32, 512);
  checkPowerOfTwo("An AXI bus's maxBurst", maxBurst, 1, 2 ** AXI_LEN_BITS);
  if (!Number.isInteger(addressBits) || addressBits < 32 || addressBits > 64)
    throw new InputError(`An AXI bus's addressBits must be from 32 to 64, but is ${addressBits}.`);
}

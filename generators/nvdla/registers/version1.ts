/** How the fields of the v1 map differ from v2's. Each keeps its type and meaning, so only a register file can tell. */

import type { Field, RegisterBlock } from '../../../dsl/layout/index.js';
import { bankEntries, entryBytes } from '../parameters.js';
import type { NvdlaSpec } from '../parameters.js';

const ADDRESSES_AND_STRIDES = /ADDR_LOW|^DATAOUT_ADDR$|(LINE|SURF|SURFACE|BATCH|PLANAR|CONTRACT)_STRIDE/;
const SDP_SWITCHES = /^(BS|BN|EW)_.*(BYPASS|PRELU)$|RDMA_DISABLE$/;

export function asVersion1<B extends RegisterBlock>(spec: NvdlaSpec, block: B): B {
  return mapFields(withAlignedAddresses(spec, block), (name, field) => {
    if (SDP_SWITCHES.test(name)) return { ...field, reset: 0 };
    if (name === 'WEIGHT_BYTES' || name === 'WMB_BYTES') return aligned(field, entryBytes(spec));
    // These have nv_full's widths, or more where the buffer needs it.
    if (name === 'ENTRIES') return narrowed(field, Math.max(4096, spec.bufferBanks * bankEntries(spec)));
    if (name === 'DATA_BANK' || name === 'WEIGHT_BANK') return narrowed(field, Math.max(16, spec.bufferBanks));
    return field;
  });
}

/** Drops the bits of addresses and strides that lie within an atom. */
export function withAlignedAddresses<B extends RegisterBlock>(spec: NvdlaSpec, block: B): B {
  return mapFields(block, (name, field) => (ADDRESSES_AND_STRIDES.test(name) ? aligned(field, spec.atomBytes) : field));
}

function aligned(field: Field, bytes: number): Field {
  const lsb = Math.log2(bytes);
  return { ...field, kept: { lsb, width: field.type.width - lsb } };
}

function narrowed(field: Field, values: number): Field {
  const width = Math.log2(values);
  return width < field.type.width ? { ...field, kept: { lsb: 0, width } } : field;
}

function mapFields<B extends RegisterBlock>(block: B, change: (name: string, field: Field) => Field): B {
  const registers = Object.entries(block).map(([registerName, { offset, fields }]) => {
    const changed = Object.entries(fields).map(([name, field]) => [name, change(name, field)]);
    return [registerName, { offset, fields: Object.fromEntries(changed) }];
  });
  return Object.fromEntries(registers) as B;
}

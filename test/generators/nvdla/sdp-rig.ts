/** SDP alone, between a stand-in for each of its neighbours. The arithmetic is kept simple, so that order shows. */

import { range } from '../../../dsl/index.js';
import { encodeRegister, type RegisterBlock } from '../../../dsl/layout/index.js';
import type { NvdlaSpec } from '../../../generators/nvdla/parameters.js';
import {
  OPERAND_STREAMS,
  OperandUse,
  sdpRdmaRegisters,
  sdpRegisters,
} from '../../../generators/nvdla/registers/index.js';
import type { StageName } from '../../../generators/nvdla/registers/index.js';
import { sdpLanes, surfacesPerGroup, type ReadPort } from '../../../generators/nvdla/rtl/links.js';
import type { Sdp } from '../../../generators/nvdla/rtl/sdp/sdp.js';
import type { RegisterPort } from '../../../generators/parts/register-file.js';
import type { Random, Testbench } from '../../../sim/index.js';

export interface Operands {
  /** With `neither`, the stage runs but has no stream. */
  use: keyof typeof OperandUse | 'neither';
  bytes: number;
  isPerKernel: boolean;
}

export interface Layer {
  width: number;
  height: number;
  surfaces: number;
  isFromConvolution?: boolean;
  feedsPdp?: boolean;
  /** The stages that are not bypassed. */
  stages: Partial<Record<StageName, Operands>>;
}

type Fields = Record<string, number | boolean>;
type Element = { x: number; y: number; channel: number; value: number };

const REGION = 0x10000;
const chunks = <T>(items: T[], length: number) =>
  range(items.length / length).map((i) => items.slice(i * length, (i + 1) * length));

/** Lays a layer's input and operands out in `memory`, and works out its registers and results. */
function prepare(spec: NvdlaSpec, layer: Layer, index: number, memory: DataView, random: Random) {
  const { width, height, surfaces, isFromConvolution = false, feedsPdp = false } = layer;
  const atom = spec.atomBytes;
  const groupSize = isFromConvolution ? surfacesPerGroup(spec) : 1;
  const elements: Element[] = [];
  for (let first = 0; first < surfaces; first += groupSize)
    for (const y of range(height))
      for (const x of range(width))
        for (const offset of range(Math.min(groupSize, surfaces - first) * atom))
          elements.push({ x, y, channel: first * atom + offset, value: random.int(-40, 40) });

  const shared = {
    WIDTH: width - 1,
    HEIGHT: height - 1,
    CHANNEL: surfaces * atom - 1,
    FLYING_MODE: +isFromConvolution,
  };
  const sdp: Fields = { ...shared, OUTPUT_DST: +feedsPdp, CVT_SCALE: 1, DST_RAM_TYPE: 1, PERF_DMA_EN: true };
  const rdma: Fields = { ...shared, SRC_RAM_TYPE: 1, PERF_DMA_EN: true };
  const place = (fields: Fields, name: string, bytes: number, isPacked = width * height === 1) => {
    const base = (5 * index + ['SRC', 'BS', 'BN', 'EW', 'DST'].indexOf(name)) * REGION;
    const line = (width * bytes + 1) * atom;
    const surface = height * line + atom;
    Object.assign(fields, { [`${name}_BASE_ADDR_LOW`]: base, [`${name}_LINE_STRIDE`]: line });
    Object.assign(fields, { [`${name}_SURFACE_STRIDE`]: surface });
    return ({ x, y, channel }: Element) =>
      isPacked
        ? base + channel * bytes
        : base + Math.floor(channel / atom) * surface + y * line + (x * atom + (channel % atom)) * bytes;
  };

  const sourceOf = place(rdma, 'SRC', 1);
  if (!isFromConvolution) elements.forEach((each) => memory.setInt8(sourceOf(each), each.value));
  const sums = isFromConvolution ? elements.map(({ value }) => value) : [];

  for (const [name, { use, bytes, isPerKernel }] of Object.entries(layer.stages)) {
    const [adds, multiplies, dma] = [use !== 'multiplier', use !== 'alu', OPERAND_STREAMS[name as StageName]];
    sdp[`${name}_BYPASS`] = false;
    if (use === 'neither') continue;
    Object.assign(sdp, { [`${name}_MUL_PRELU`]: false, [`${name}_ALU_ALGO`]: 2 });
    Object.assign(sdp, { [`${name}_ALU_BYPASS`]: !adds, [`${name}_ALU_SRC`]: 1 });
    Object.assign(sdp, { [`${name}_MUL_BYPASS`]: !multiplies, [`${name}_MUL_SRC`]: 1 });
    Object.assign(rdma, { [`${dma}_DISABLE`]: false, [`${dma}_RAM_TYPE`]: 1, [`${dma}_DATA_USE`]: OperandUse[use] });
    Object.assign(rdma, { [`${dma}_DATA_SIZE`]: bytes - 1, [`${dma}_DATA_MODE`]: +!isPerKernel });

    const aluAt = place(rdma, name, bytes * (+adds + +multiplies), isPerKernel);
    const multiplierAt = (each: Element) => aluAt(each) + +adds * bytes;
    const store = (at: number, value: number) =>
      bytes === 1 ? memory.setInt8(at, value) : memory.setInt16(at, value, true);
    for (const each of elements) {
      if (adds) store(aluAt(each), random.int(-25, 25));
      if (multiplies) store(multiplierAt(each), random.pick([-1, 1]));
    }
    for (const each of elements) {
      const addend = adds ? memory.getInt8(aluAt(each)) : 0;
      const factor = multiplies ? memory.getInt8(multiplierAt(each)) : 1;
      each.value = (name === 'EW' ? each.value * factor + addend : (each.value + addend) * factor) | 0;
    }
  }

  const usesRdma = !isFromConvolution || Object.values(layer.stages).some(({ use }) => use !== 'neither');
  return { ...layer, sdp, rdma: usesRdma ? rdma : undefined, sums, elements, placeOf: place(sdp, 'DST', 1) };
}

/** A write, or without `data` a read. */
export async function access(bench: Testbench<Sdp>, port: RegisterPort, offset: number, data?: number) {
  bench.set(port.request, { valid: true, data: { write: data !== undefined, index: offset / 4, data: data ?? 0 } });
  await bench.tick();
  bench.set(port.request.valid, false);
  return Number(bench.get(port.readData));
}

/** Programs each layer as soon as a group is free, after a pause of its own if the run stalls. */
async function program(bench: Testbench<Sdp>, port: RegisterPort, block: RegisterBlock, layers: Fields[]) {
  for (const [index, fields] of layers.entries()) {
    await access(bench, port, block.S_POINTER.offset, index % 2);
    while (await access(bench, port, block.D_OP_ENABLE.offset));
    for (const [name, register] of Object.entries(block)) {
      const own = Object.entries(fields).filter(([field]) => field in register.fields);
      if (name.startsWith('D_'))
        await access(bench, port, register.offset, encodeRegister(register, Object.fromEntries(own)));
    }
    if (bench.stall > 0) await bench.tick(bench.random.size(1, 500));
    await access(bench, port, block.D_OP_ENABLE.offset, 1);
  }
}

async function serveReads(bench: Testbench<Sdp>, { runs, atoms }: ReadPort, memory: DataView) {
  const atomBytes = atoms.data.width / 8;
  const atomAt = (address: number) =>
    range(atomBytes).reduce(
      (atom, i) => atom | (BigInt(memory.getUint8(address * atomBytes + i)) << BigInt(8 * i)),
      0n,
    );
  for (;;) {
    const [{ address, lastWord }] = await bench.receive(runs, 1);
    const words = range(Number(lastWord) + 1).map((i) => atomAt(Number(address) + i));
    bench.fork(() => bench.send(atoms, words));
  }
}

/** Runs layers back to back and checks every result. Gives the cycle in which each atom was written. */
export async function runLayers(bench: Testbench<Sdp>, layers: Layer[]) {
  const { dut } = bench;
  const { spec } = dut.params;
  const lanes = sdpLanes(spec);
  const memory = new DataView(new ArrayBuffer(5 * layers.length * REGION));
  const prepared = layers.map((layer, index) => prepare(spec, layer, index, memory, bench.random));

  bench.set(dut.writer.isIdle, true);
  for (const port of Object.values(dut.readers)) bench.fork(() => serveReads(bench, port, memory));
  bench.fork(() =>
    bench.send(
      dut.sums,
      chunks(
        prepared.flatMap(({ sums }) => sums),
        lanes,
      ),
    ),
  );
  bench.fork(() =>
    program(
      bench,
      dut.registers,
      sdpRegisters,
      prepared.map(({ sdp }) => sdp),
    ),
  );
  bench.fork(() =>
    program(
      bench,
      dut.rdmaRegisters,
      sdpRdmaRegisters,
      prepared.flatMap(({ rdma }) => rdma ?? []),
    ),
  );

  const writes = prepared
    .filter(({ feedsPdp }) => !feedsPdp)
    .flatMap(({ elements, placeOf }) =>
      chunks(elements, spec.atomBytes).map((atom) => ({ atom, at: placeOf(atom[0]) })),
    );
  const checkRuns = async () => {
    for (let next = 0; next < writes.length;) {
      const [{ address, lastWord }] = await bench.receive(dut.writer.runs, 1);
      for (const i of range(Number(lastWord) + 1))
        bench.check('the address', (Number(address) + i) * spec.atomBytes, writes[next++].at);
    }
  };
  const atoms = writes.map(({ atom }) =>
    atom.reduceRight((bits, { value }) => (bits << 8n) | BigInt(value & 0xff), 0n),
  );
  const forPdp = prepared
    .filter(({ feedsPdp }) => feedsPdp)
    .flatMap(({ elements, isFromConvolution = false }) =>
      chunks(elements, lanes).map((item) => ({ elements: item.map(({ value }) => value), isFromConvolution })),
    );
  const checkInterrupts = async () => {
    for (const index of layers.keys()) {
      await bench.until(dut.interrupt.valid);
      bench.expect(dut.interrupt.group, index % 2);
      await bench.tick();
    }
  };

  const written = bench.monitor(dut.writer.atoms);
  await Promise.all([
    checkRuns(),
    checkInterrupts(),
    bench.expectItems(dut.writer.atoms, atoms),
    dut.toPdp && bench.expectItems(dut.toPdp, forPdp),
  ]);
  return written.map(({ cycle }) => cycle);
}

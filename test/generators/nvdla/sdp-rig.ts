/** SDP alone, between a stand-in for each of its neighbours. The arithmetic is kept simple, so that order shows. */

import { range } from '../../../dsl/index.js';
import { encodeRegister, type RegisterBlock } from '../../../dsl/layout/index.js';
import type { NvdlaSpec } from '../../../generators/nvdla/parameters.js';
import {
  OPERAND_STREAMS,
  OperandUse,
  Precision,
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

type DataType = keyof typeof Precision;

export interface Layer {
  width: number;
  height: number;
  /** Of the type that the stages work in. */
  surfaces: number;
  /** Those of the input and of the output. */
  types?: readonly [DataType, DataType];
  batches?: number;
  isWinograd?: boolean;
  isFromConvolution?: boolean;
  feedsPdp?: boolean;
  /** The stages that are not bypassed. */
  stages: Partial<Record<StageName, Operands>>;
}

type Fields = Record<string, number | boolean>;
type Element = { batch: number; x: number; y: number; channel: number; value: number };

const REGION = 0x10000;
const chunks = <T>(items: T[], length: number) =>
  range(items.length / length).map((i) => items.slice(i * length, (i + 1) * length));

const bytesOf = (type: DataType) => (type === 'int8' ? 1 : 2);

/** A whole number below 2,048, as a float of so many bits. */
function floatBits(value: number, exponentBits: number, fractionBits: number) {
  const [size, sign] = [Math.abs(value), 1 / value < 0 ? 2 ** (exponentBits + fractionBits) : 0];
  const power = Math.floor(Math.log2(size));
  return sign + (size && (power + 2 ** (exponentBits - 1) - 2 + size / 2 ** power) * 2 ** fractionBits);
}

/** The signed integer that has the same bits. */
const encode = (type: DataType, value: number) => (type === 'fp16' ? (floatBits(value, 5, 10) << 16) >> 16 : value | 0);

/** An exact zero has the sign of the first operand. */
const add = (first: number, second: number) => first + second || first * 0;

function positionsOf({ width, height, isWinograd }: Layer) {
  const grid = (columns: number, rows: number) => range(rows).flatMap((y) => range(columns).map((x) => ({ x, y })));
  if (!isWinograd) return grid(width, height);
  return grid(width / 2, height / 2).flatMap((tile) =>
    grid(2, 2).map(({ x, y }) => ({ x: 2 * tile.x + x, y: 2 * tile.y + y })),
  );
}

/** Lays a layer's input and operands out in `memory`, and works out its registers and results. */
function prepare(spec: NvdlaSpec, layer: Layer, index: number, memory: DataView, random: Random) {
  const { width, height, surfaces, isFromConvolution = false, feedsPdp = false } = layer;
  const { types: [from, to] = ['int8', 'int8'], batches = 1, isWinograd = false } = layer;
  const type = to === 'int8' ? to : from;
  const atom = spec.atomBytes / bytesOf(type);
  const groupSize = isFromConvolution ? surfacesPerGroup(spec) : 1;
  const most = type === 'int8' ? 40 : 1000;
  const elements: Element[] = [];
  for (let first = 0; first < surfaces; first += groupSize)
    for (const batch of range(batches))
      for (const position of positionsOf(layer))
        for (const offset of range(Math.min(groupSize, surfaces - first) * atom))
          elements.push({ batch, ...position, channel: first * atom + offset, value: random.int(-most, most) });

  const shared = {
    WIDTH: width - 1,
    HEIGHT: height - 1,
    CHANNEL: surfaces * atom - random.int(1, atom),
    IN_PRECISION: Precision[from],
    PROC_PRECISION: Precision[type],
    OUT_PRECISION: Precision[to],
    BATCH_NUMBER: batches - 1,
    WINOGRAD: isWinograd,
    FLYING_MODE: +isFromConvolution,
  };
  const sdp: Fields = { ...shared, OUTPUT_DST: +feedsPdp, CVT_SCALE: 1, DST_RAM_TYPE: 1, PERF_DMA_EN: true };
  const rdma: Fields = { ...shared, SRC_RAM_TYPE: 1, PERF_DMA_EN: true };
  const place = (
    fields: Fields,
    name: string,
    own: DataType,
    bytes: number,
    isPacked = width * height * batches === 1,
  ) => {
    const base = (5 * index + ['SRC', 'BS', 'BN', 'EW', 'DST'].indexOf(name)) * REGION;
    const channels = spec.atomBytes / bytesOf(own);
    const line = width * channels * bytes + spec.atomBytes;
    const surface = height * line + spec.atomBytes;
    const batchStride = name === 'DST' ? surface * (surfaces + 1) : 0;
    Object.assign(fields, { [`${name}_BASE_ADDR_LOW`]: base, [`${name}_LINE_STRIDE`]: line });
    Object.assign(fields, { [`${name}_SURFACE_STRIDE`]: surface, [`${name}_BATCH_STRIDE`]: batchStride || line });
    const inSurface = ({ x, y, channel }: Element) => y * line + (x * channels + (channel % channels)) * bytes;
    return (each: Element) =>
      isPacked
        ? base + each.channel * bytes
        : base + each.batch * batchStride + Math.floor(each.channel / channels) * surface + inSurface(each);
  };
  const store = (own: DataType, bytes: number, at: number, value: number) =>
    bytes === 1 ? memory.setInt8(at, value) : memory.setInt16(at, encode(own, value), true);

  const sourceOf = place(rdma, 'SRC', from, bytesOf(from));
  if (!isFromConvolution) elements.forEach((each) => store(from, bytesOf(from), sourceOf(each), each.value));
  const sums = isFromConvolution
    ? elements.map(({ value }) => (type === 'fp16' ? floatBits(value, 8, 23) | 0 : value))
    : [];

  for (const [name, { use, bytes, isPerKernel }] of Object.entries(layer.stages)) {
    const [adds, multiplies, dma] = [use !== 'multiplier', use !== 'alu', OPERAND_STREAMS[name as StageName]];
    sdp[`${name}_BYPASS`] = false;
    if (use === 'neither') continue;
    Object.assign(sdp, { [`${name}_MUL_PRELU`]: false, [`${name}_ALU_ALGO`]: 2 });
    Object.assign(sdp, { [`${name}_ALU_BYPASS`]: !adds, [`${name}_ALU_SRC`]: 1 });
    Object.assign(sdp, { [`${name}_MUL_BYPASS`]: !multiplies, [`${name}_MUL_SRC`]: 1 });
    Object.assign(rdma, { [`${dma}_DISABLE`]: false, [`${dma}_RAM_TYPE`]: 1, [`${dma}_DATA_USE`]: OperandUse[use] });
    Object.assign(rdma, { [`${dma}_DATA_SIZE`]: bytes - 1, [`${dma}_DATA_MODE`]: +!isPerKernel });

    const aluAt = place(rdma, name, type, bytes * (+adds + +multiplies), isPerKernel);
    const multiplierAt = (each: Element) => aluAt(each) + +adds * bytes;
    const stored = new Map<number, number>();
    const operandAt = (at: number, fresh: number) => {
      if (!stored.has(at)) store(type, bytes, at, stored.set(at, fresh).get(at)!);
      return stored.get(at)!;
    };
    const bias = (each: Element) => adds && (each.value = add(each.value, operandAt(aluAt(each), random.int(-25, 25))));
    const scale = (each: Element) => multiplies && (each.value *= operandAt(multiplierAt(each), random.pick([-1, 1])));
    for (const step of name === 'EW' ? [scale, bias] : [bias, scale]) elements.forEach(step);
  }

  const usesRdma = !isFromConvolution || Object.values(layer.stages).some(({ use }) => use !== 'neither');
  const results = elements.map((each) => ({
    ...each,
    value: encode(to, type === 'fp16' ? each.value : each.value | 0),
  }));
  // Where a wide atom has fewer channels than an item has lanes, the upper lanes are not used.
  const itemsOf = (values: number[], spare: (item: number[]) => number[]) =>
    chunks(values, Math.min(atom, sdpLanes(spec))).map((item) => [...item, ...spare(item)].slice(0, sdpLanes(spec)));
  return {
    ...layer,
    sdp,
    rdma: usesRdma ? rdma : undefined,
    sums: itemsOf(sums, (item) => item.map(() => 12345)),
    forPdp: itemsOf(
      results.map(({ value }) => value),
      (item) => item,
    ),
    atoms: chunks(results, spec.atomBytes / bytesOf(to)),
    placeOf: place(sdp, 'DST', to, bytesOf(to)),
  };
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
  const memory = new DataView(new ArrayBuffer(5 * layers.length * REGION));
  const prepared = layers.map((layer, index) => prepare(spec, layer, index, memory, bench.random));

  bench.set(dut.writer.isIdle, true);
  for (const port of Object.values(dut.readers)) bench.fork(() => serveReads(bench, port, memory));
  bench.fork(() =>
    bench.send(
      dut.sums,
      prepared.flatMap(({ sums }) => sums),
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
    .flatMap(({ atoms, placeOf }) => atoms.map((atom) => ({ atom, at: placeOf(atom[0]) })));
  const checkRuns = async () => {
    for (let next = 0; next < writes.length;) {
      const [{ address, lastWord }] = await bench.receive(dut.writer.runs, 1);
      for (const i of range(Number(lastWord) + 1))
        bench.check('the address', (Number(address) + i) * spec.atomBytes, writes[next++].at);
    }
  };
  const atoms = writes.map(({ atom }) => {
    const width = (8 * spec.atomBytes) / atom.length;
    return atom.reduceRight((bits, { value }) => (bits << BigInt(width)) | BigInt.asUintN(width, BigInt(value)), 0n);
  });
  const forPdp = prepared
    .filter(({ feedsPdp }) => feedsPdp)
    .flatMap(({ forPdp, isFromConvolution = false }) => forPdp.map((elements) => ({ elements, isFromConvolution })));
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

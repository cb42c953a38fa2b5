/** The driver: takes tensors and layers, and gives a trace whose checks come from the golden model. */

import { InputError } from '../../../dsl/layout/index.js';
import type { FieldValues } from '../../../dsl/layout/index.js';
import type { Random } from '../../../sim/random.js';
import { crcOfRange } from '../../../sim/trace/crc.js';
import { ModelPlayer } from '../../../sim/trace/player.js';
import type { Command, MemoryName, Trace } from '../../../sim/trace/trace.js';
import { createModel } from '../model/index.js';
import { gather } from '../model/traffic.js';
import { describeSize, pooledSize, volumeOf } from '../operations.js';
import type { CubeSize, Pair, Tensor } from '../operations.js';
import { copyRuns } from '../layouts.js';
import type { NvdlaSpec } from '../parameters.js';
import { MAX_BATCHES } from '../parameters.js';
import { asElements, newElements, precisionOf } from '../precisions.js';
import type { PrecisionName } from '../precisions.js';
import { programmingModel } from '../registers/index.js';
import type { PixelFormatName, memoryInterfaceRegisters } from '../registers/index.js';
import { cdpJob } from './cdp.js';
import { convolutionJob } from './convolution.js';
import type { BufferState } from './convolution.js';
import { ensure } from './job.js';
import type { Job } from './job.js';
import type { ConvolutionLayer, Cube, Image, NormalisationLayer, Operand, Placement } from './layers.js';
import type { Pixels, PointLayer, PoolingLayer } from './layers.js';
import { contractedSize, copyJob, rubikJob } from './movers.js';
import type { Planes } from './movers.js';
import { pdpJob, poolingOf } from './pdp.js';
import { RegisterWriter } from './register-writer.js';
import { Scheduler } from './scheduler.js';
import { sdpJob } from './sdp.js';
import type { SdpEnds } from './sdp.js';
import { Storage } from './storage.js';

export interface ProgramOptions {
  /** Enables the counters, and has the trace read and check them, the status registers and the ends of each table. */
  readonly readBack?: boolean;
  /** Fills the gaps and the padding channels of what is loaded. */
  readonly noise?: Random;
  /** Fills the fields that a layer does not use, and varies the order in which its units are enabled. */
  readonly junk?: Random;
}

export interface Compiled {
  readonly trace: Trace;
  /** What a cube holds once the golden model has played the trace. */
  read(cube: Cube): Tensor;
}

/** Layers start in the order in which they are added, and overlap wherever their units and their data allow. */
export class Program {
  private readonly storage: Storage;
  private readonly writer: RegisterWriter;
  private readonly scheduler: Scheduler;
  private buffer?: BufferState;

  constructor(
    readonly spec: NvdlaSpec,
    options: ProgramOptions = {},
  ) {
    this.storage = new Storage(spec, options.noise);
    this.writer = new RegisterWriter(spec, options.junk);
    this.scheduler = new Scheduler(this.writer, options);
  }

  load(tensor: Tensor, placement?: Placement): Cube {
    return this.storage.storeCube(tensor, placement);
  }

  /** Tensors of one size and precision, at even distances, for `convolveBatch`. */
  loadBatch(tensors: readonly Tensor[], placement?: Placement): Cube[] {
    const kinds = new Set(tensors.map((tensor) => `${describeSize(tensor)} in ${precisionOf(tensor.data)}`));
    ensure(kinds.size === 1, `a batch needs tensors of one kind, but was given ${[...kinds].join(' and ') || 'none'}`);
    const size = { ...tensors[0], precision: precisionOf(tensors[0].data) };
    const cubes = this.storage.reserveCubes(size, placement, { count: tensors.length });
    for (const [i, cube] of cubes.entries()) this.storage.fill(cube, tensors[i]);
    return cubes;
  }

  /** Channels go R or Y, G or U, B or V, A or X, whatever the format. A signed array makes the pixels signed. */
  loadImage(
    pixels: Tensor<Pixels>,
    { format, xOffset = 0, ...placement }: Placement & { readonly format: PixelFormatName; readonly xOffset?: number },
  ): Image {
    return this.storage.storeImage(pixels, format, xOffset, placement);
  }

  /** A plane for each channel, for `merge`. */
  loadPlanes(tensor: Tensor, placement?: Placement): Planes {
    return this.storage.storePlanes(tensor, placement);
  }

  /** An empty cube, whose slices several layers can fill. It is int8 unless `size` says otherwise. */
  reserve(size: CubeSize & { readonly precision?: PrecisionName }, placement?: Placement): Cube {
    return this.storage.reserveCubes({ ...size, precision: size.precision ?? 'int8' }, placement)[0];
  }

  convolve(input: Cube | Image, layer: ConvolutionLayer): Cube {
    return this.startConvolution([input], layer)[0];
  }

  /** One layer for up to 32 cubes, which share the weights and the operands. Its outputs are a batch again. */
  convolveBatch(inputs: readonly Cube[], layer: ConvolutionLayer): Cube[] {
    ensure(
      inputs.length >= 1 && inputs.length <= MAX_BATCHES,
      `a batch has 1 to ${MAX_BATCHES} cubes, not ${inputs.length}`,
    );
    return this.startConvolution(inputs, layer);
  }

  process(source: Cube, layer: PointLayer = {}): Cube {
    return this.startWithSdp({}, { size: source, precision: source.precision, source }, layer)[0];
  }

  /** The equality test. It writes nothing, and leaves its answer in SDP's `D_STATUS`, which the trace checks. */
  compare(source: Cube, operand: Operand, layer: Pick<PointLayer, 'bs' | 'bn' | 'operandPlacements'> = {}): void {
    const ew = { alu: { algorithm: 'equal', operand } } as const;
    this.scheduler.start(sdpJob(this.storage, { size: source, precision: source.precision, source }, { ...layer, ew }));
  }

  pool(source: Cube, layer: PoolingLayer): Cube {
    const [output] = this.destinations(pooledSize(source, poolingOf(layer)), source.precision, layer.output);
    this.scheduler.start(pdpJob(source, layer, output));
    return output;
  }

  normalise(source: Cube, layer: NormalisationLayer): Cube {
    const [output] = this.destinations(source, source.precision, layer.output);
    this.scheduler.start(cdpJob(source, layer, output));
    return output;
  }

  copy(source: Cube, output?: Placement | Cube): Cube {
    return this.copyAll([{ source, output }])[0];
  }

  /** Up to 20 copies in one launch of BDMA. None of them may read what another writes. */
  copyAll(copies: readonly { readonly source: Cube; readonly output?: Placement | Cube }[]): Cube[] {
    const outputs = copies.map(({ source, output }) => this.destinations(source, source.precision, output)[0]);
    this.scheduler.launch(copies.map(({ source }, i) => copyJob(this.spec, source.region, outputs[i].region)));
    return outputs;
  }

  /** The last step of a deconvolution: each position's channels become `stride.y` rows of `stride.x` positions. */
  contract(source: Cube, layer: { readonly stride: Pair; readonly output?: Placement | Cube }): Cube {
    const [output] = this.destinations(contractedSize(this.spec, source, layer.stride), source.precision, layer.output);
    this.scheduler.start(rubikJob(source, output));
    return output;
  }

  split(source: Cube, placement?: Placement): Planes {
    const planes = this.storage.reservePlanes(source, placement);
    this.scheduler.start(rubikJob(source, planes));
    return planes;
  }

  merge(source: Planes, output?: Placement | Cube): Cube {
    const [cube] = this.destinations(source, source.precision, output);
    this.scheduler.start(rubikJob(source, cube));
    return cube;
  }

  /** Sets the arbitration weights and the outstanding limits of a bus, from here on. */
  tuneBus(memory: MemoryName, fields: Partial<FieldValues<typeof memoryInterfaceRegisters>>): void {
    const block = memory === 'primary' ? 'MCIF' : 'CVIF';
    this.writer.update(block, this.writer.encode(block, /^CFG_/, fields));
  }

  /** Waits for every layer, and plays the whole on the golden model, which refuses a layer that breaks a rule. */
  compile(name: string): Compiled {
    const { spec } = this;
    this.scheduler.drain();
    const player = new ModelPlayer({
      programming: programmingModel(spec),
      create: (memories) => createModel(spec, memories),
    });
    const commands = [...this.storage.commands, ...this.writer.steps].map((step): Command => {
      if (step.kind === 'expectCrc')
        return { kind: 'checkCrc', range: step.range, crc: crcOfRange(player.memories, step.range) };
      const failure = player.step(step.kind === 'expectValue' ? { kind: 'read', register: step.register } : step);
      if (failure) throw new InputError(failure.error);
      return step.kind === 'expectValue' ? { kind: 'poll', ...player.reads[player.reads.length - 1] } : step;
    });
    const read = ({ region, precision, width, height, channels }: Cube): Tensor => {
      const data = newElements(precision, volumeOf({ width, height, channels }));
      const padded = asElements(precision, gather(player.memories, region, spec.atomBytes));
      const from = { data: padded, first: 0, pitch: padded.length / (width * height) };
      copyRuns(from, { data, first: 0, pitch: channels }, width * height, channels);
      return { width, height, channels, data };
    };
    return { trace: { name, commands }, read };
  }

  private startConvolution(inputs: readonly (Cube | Image)[], layer: ConvolutionLayer): Cube[] {
    const { spec, storage } = this;
    const { job, sums, buffer } = convolutionJob({ spec, storage, buffer: this.buffer }, inputs, layer);
    ensure(!layer.pool || (!layer.winograd && inputs.length === 1), 'Winograd and batches cannot feed PDP: use pool()');
    const outputs = this.startWithSdp(job, sums, layer, inputs.length);
    this.buffer = buffer;
    return outputs;
  }

  private startWithSdp(before: Job, ends: SdpEnds, layer: PointLayer, batches = 1): Cube[] {
    const { pool, precision = ends.precision } = layer;
    const { width, height, channels } = ends.size;
    ensure(layer.ew?.alu?.algorithm !== 'equal', 'the equality test has no output: use compare()');
    const outputs = this.destinations(
      pool ? pooledSize(ends.size, poolingOf(pool)) : ends.size,
      precision,
      layer.output,
      batches,
    );
    const sdp = sdpJob(this.storage, { ...ends, destinations: pool ? [] : outputs }, layer);
    this.scheduler.start({ ...before, ...sdp, ...(pool && pdpJob({ width, height, channels }, pool, outputs[0])) });
    return outputs;
  }

  private destinations(size: CubeSize, precision: PrecisionName, output: Placement | Cube = {}, count = 1): Cube[] {
    if (!('region' in output)) return this.storage.reserveCubes({ ...size, precision }, output, { count });
    const [given, needed] = [describeSize(output), describeSize(size)];
    ensure(count === 1, 'the output of a batch needs a placement, not a cube');
    ensure(given === needed, `the layer's output is ${needed}, so it cannot go into a cube of ${given}`);
    ensure(
      output.precision === precision,
      `the layer's output is ${precision}, so it cannot go into an ${output.precision} cube`,
    );
    return [output];
  }
}

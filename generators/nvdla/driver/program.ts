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
import type { CubeSize, Tensor } from '../operations.js';
import { copyRuns } from '../layouts.js';
import type { NvdlaSpec } from '../parameters.js';
import { programmingModel } from '../registers/index.js';
import type { PixelFormatName, memoryInterfaceRegisters } from '../registers/index.js';
import { cdpJob } from './cdp.js';
import { convolutionJob } from './convolution.js';
import type { BufferState } from './convolution.js';
import { ensure } from './job.js';
import type { Job } from './job.js';
import type { ConvolutionLayer, Cube, Image, NormalisationLayer, Operand, Placement } from './layers.js';
import type { PointLayer, PoolingLayer } from './layers.js';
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
    return this.storage.storeCube(tensor, tensor.data, placement);
  }

  /** Channels go R or Y, G or U, B or V, A or X, whatever the format. An `Int8Array` makes the pixels signed. */
  loadImage(
    pixels: Tensor<Uint8Array | Int8Array>,
    { format, xOffset = 0, ...placement }: Placement & { readonly format: PixelFormatName; readonly xOffset?: number },
  ): Image {
    return this.storage.storeImage(pixels, format, xOffset, placement);
  }

  /** An empty cube, whose slices several layers can fill. */
  reserve(size: CubeSize, placement?: Placement): Cube {
    return this.storage.reserveCube(size, placement);
  }

  convolve(input: Cube | Image, layer: ConvolutionLayer): Cube {
    const { spec, storage } = this;
    const { job, size, buffer } = convolutionJob({ spec, storage, buffer: this.buffer }, input, layer);
    const output = this.startWithSdp(job, { size }, layer);
    this.buffer = buffer;
    return output;
  }

  process(source: Cube, layer: PointLayer = {}): Cube {
    return this.startWithSdp({}, { size: source, source }, layer);
  }

  /** The equality test. It writes nothing, and leaves its answer in SDP's `D_STATUS`, which the trace checks. */
  compare(source: Cube, operand: Operand, layer: Pick<PointLayer, 'bs' | 'bn' | 'operandPlacements'> = {}): void {
    const ew = { alu: { algorithm: 'equal', operand } } as const;
    this.scheduler.start(sdpJob(this.storage, { size: source, source }, { ...layer, ew }));
  }

  pool(source: Cube, layer: PoolingLayer): Cube {
    const output = this.destination(pooledSize(source, poolingOf(layer)), layer.output);
    this.scheduler.start(pdpJob(source, layer, output));
    return output;
  }

  normalise(source: Cube, layer: NormalisationLayer): Cube {
    const output = this.destination(source, layer.output);
    this.scheduler.start(cdpJob(source, layer, output));
    return output;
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
    const read = ({ region, width, height, channels }: Cube): Tensor => {
      const data = new Int8Array(volumeOf({ width, height, channels }));
      const from = {
        data: gather(player.memories, region, spec.atomBytes),
        first: 0,
        pitch: region.surfaces * spec.atomBytes,
      };
      copyRuns(from, { data, first: 0, pitch: channels }, width * height, channels);
      return { width, height, channels, data };
    };
    return { trace: { name, commands }, read };
  }

  private startWithSdp(before: Job, ends: SdpEnds, layer: PointLayer): Cube {
    const { pool } = layer;
    const { width, height, channels } = ends.size;
    ensure(layer.ew?.alu?.algorithm !== 'equal', 'the equality test has no output: use compare()');
    const output = this.destination(pool ? pooledSize(ends.size, poolingOf(pool)) : ends.size, layer.output);
    const sdp = sdpJob(this.storage, { ...ends, destination: pool ? undefined : output }, layer);
    this.scheduler.start({ ...before, ...sdp, ...(pool && pdpJob({ width, height, channels }, pool, output)) });
    return output;
  }

  private destination(size: CubeSize, output: Placement | Cube = {}): Cube {
    if (!('region' in output)) return this.reserve(size, output);
    const [given, needed] = [describeSize(output), describeSize(size)];
    ensure(given === needed, `the layer's output is ${needed}, so it cannot go into a cube of ${given}`);
    return output;
  }
}

/** A random workload while it is drawn: its program, where its data goes, and what each cube will hold. */

import { volumeOf } from '../../operations.js';
import type { CubeSize, Tensor } from '../../operations.js';
import { copyRuns } from '../../layouts.js';
import { busesOf, readClientsOf, writeClientsOf } from '../../parameters.js';
import type { NvdlaSpec } from '../../parameters.js';
import { asElements, bytesIn, channelsInAtom, newElements, precisionOf } from '../../precisions.js';
import type { PrecisionName } from '../../precisions.js';
import type { Cube, Placement } from '../layers.js';
import { Program } from '../program.js';
import { sliceCube } from '../slices.js';
import type { Choices } from './choices.js';
import { drawHalves } from './floats.js';

/** A cube in memory, with the values that the golden model's arithmetic predicts for it. */
export interface Known {
  readonly cube: Cube;
  readonly tensor: Tensor;
}

const LONGEST_SIDE = 8192;
/**
 * Scattered data keeps clear of other data by a slot of its own in each 256 MiB, so strides can be any multiple of
 * that. The first slots are left to the driver's allocator.
 */
const [SLOT_BYTES, SLOTS, FIRST_SLOT] = [2 ** 24, 16, 2];
const PERIOD = SLOT_BYTES * SLOTS;

export class Sketch {
  readonly program: Program;
  /** Each layer's output. */
  readonly results: Known[] = [];
  private nextSlot = FIRST_SLOT;

  constructor(
    readonly spec: NvdlaSpec,
    host: Choices,
  ) {
    this.program = new Program(spec, {
      readBack: host.chance('readBack', 0.4),
      noise: host.chance('noise', 0.9) ? host.random('noise bytes') : undefined,
      junk: host.chance('junk', 0.6) ? host.random('junk bits') : undefined,
    });
    for (const { memory } of busesOf(spec)) {
      if (!host.chance(`${memory} bus tuned`, 0.25)) continue;
      const random = host.random(`${memory} bus`);
      const weights = [
        ...readClientsOf(spec).map((client) => `RD_WEIGHT_${client}`),
        ...writeClientsOf(spec).map((client) => `WR_WEIGHT_${client}`),
      ];
      // A low limit makes each beat wait out the latency, so it is rare.
      const limit = (): number => (random.chance(0.1) ? random.int(0, 7) : random.size(8, 255));
      const fields = Object.fromEntries(weights.map((name) => [name, random.size(0, 255)]));
      this.program.tuneBus(memory, { ...fields, RD_OS_CNT: limit(), WR_OS_CNT: limit() });
    }
  }

  /** For data of this size, if it is a cube. */
  place(choices: Choices, size?: CubeSize, { precision = 'int8' as PrecisionName, batches = 1 } = {}): Placement {
    const surfaces = batches * Math.ceil((size?.channels ?? 1) / channelsInAtom(this.spec, precision));
    const placement = this.placeSurfaces(choices, surfaces, size?.height ?? 1);
    return batches > 1 ? { ...placement, batchGap: choices.size('batchGap', 0, 40) } : placement;
  }

  private placeSurfaces(choices: Choices, surfaces: number, lines: number): Placement {
    const { atomBytes, addressBits, secondaryMemory } = this.spec;
    const memory = secondaryMemory && choices.chance('secondary', 0.4) ? 'secondary' : 'primary';
    const lineGap = choices.chance('lineGaps', 0.4)
      ? choices.size('lineGap', 1, Math.min(40, 2 ** 14 / surfaces / lines))
      : 0;
    const surfaceGap = choices.chance('surfaceGaps', 0.4)
      ? choices.size('surfaceGap', 1, Math.min(600, 2 ** 14 / surfaces))
      : 0;
    if (this.nextSlot >= SLOTS - 1 || !choices.chance('scattered', 0.6)) {
      return { memory, lineGap, surfaceGap, alignment: choices.chance('unaligned', 0.6) ? atomBytes : undefined };
    }

    const random = choices.random('address');
    const isFar = surfaces <= 3 && choices.chance('farSurfaces', 0.1);
    const beforePage = atomBytes * choices.size('atomsBeforePage', 0, 4096 / atomBytes);
    const low =
      random.int(0, isFar ? 3 : 15) * PERIOD + this.nextSlot++ * SLOT_BYTES + 4096 * random.int(1, 64) - beforePage;
    const high = choices.chance('highWord', 0.7) ? random.bits(addressBits - 32) : 0n;
    if (high > 0n && !isFar && choices.chance('carriesIntoHighWord', 0.15)) {
      // The slot's number sets this boundary apart from any other.
      return {
        memory,
        lineGap,
        surfaceGap,
        address: (((high & ~0x1fn) | BigInt(this.nextSlot)) << 32n) - BigInt(beforePage),
      };
    }
    const farGap = isFar ? (random.int(1, 5) * PERIOD) / atomBytes : 0;
    return { memory, lineGap, surfaceGap: surfaceGap + farGap, address: (high << 32n) + BigInt(low) };
  }

  /** Integers over their whole range, or fp16 numbers. */
  noise(choices: Choices, size: CubeSize, precision: PrecisionName): Tensor {
    const data =
      precision === 'fp16'
        ? drawHalves(
            choices.within('values'),
            volumeOf(size),
            2 ** (choices.int('large', 0, 10) - choices.size('tiny', 0, 12)),
          )
        : asElements(precision, choices.random('values').bytes(volumeOf(size) * bytesIn(precision)));
    return { ...size, data };
  }

  /** Loads noise. With `patchy`, int8 varies about a level that differs between patches, which suits pooling. */
  load(choices: Choices, size: CubeSize, { precision = 'int8' as PrecisionName, patchy = false } = {}): Known {
    const tensor = this.noise(choices, size, precision);
    const levels = choices.random('levels').bytes(251);
    for (let i = 0; patchy && precision === 'int8' && i < tensor.data.length; i++) {
      const position = Math.floor(i / size.channels);
      const patch =
        7 * ((position % size.width) >> 3) + 31 * (Math.floor(position / size.width) >> 3) + (i % size.channels);
      tensor.data[i] = (tensor.data[i] >> 1) + (levels[patch % levels.length] >> 1) - 64;
    }
    return { tensor, cube: this.program.load(tensor, this.place(choices.within('place'), size, { precision })) };
  }

  record(cube: Cube, tensor: Tensor): Known {
    this.results.push({ cube, tensor });
    return { cube, tensor };
  }

  /** A cube of up to about `elements`: mostly of middling proportions, sometimes wide, tall, deep or a single position. */
  drawSize(choices: Choices, elements: number, precision: PrecisionName = 'int8'): CubeSize {
    const [inAtom, { macChannels }] = [channelsInAtom(this.spec, precision), this.spec];
    const shape = choices.pick('shape', [
      'plain',
      'plain',
      'plain',
      'plain',
      'plain',
      'plain',
      'wide',
      'tall',
      'deep',
      'point',
    ] as const);
    const atoms = Math.max(1, elements / inAtom);
    const isLongest = shape !== 'plain' && choices.chance('longest', 0.12);
    const long = (name: string, most: number): number =>
      isLongest ? most : choices.int(name, 1, Math.min(most, atoms));
    const usualDepth = Math.min(Math.sqrt(atoms), Math.max(4, (2 * macChannels) / inAtom + 1));
    const surfaces =
      shape === 'deep' || shape === 'point'
        ? long('surfaces', LONGEST_SIDE / inAtom)
        : choices.int('surfaces', 1, shape === 'plain' ? usualDepth : 2 - +isLongest);
    const channels =
      surfaces * inAtom - (choices.chance('partialAtom', 0.6) ? choices.int('missingChannels', 1, inAtom - 1) : 0);
    if (shape === 'point') return { width: 1, height: 1, channels };

    const area = atoms / surfaces;
    if (shape === 'tall') {
      const height = long('height', LONGEST_SIDE);
      return { width: choices.int('width', 1, Math.min(4, area / height)), height, channels };
    }
    const width =
      shape === 'wide'
        ? long('width', LONGEST_SIDE)
        : choices.int('width', 1, Math.min(LONGEST_SIDE, 1.5 * Math.sqrt(area)));
    return { width, height: choices.int('height', 1, Math.min(area / width, 1.5 * Math.sqrt(area))), channels };
  }
}

/** The first `size` of a tensor, from row `y` on. */
export function cropTensor(tensor: Tensor, { width, height, channels }: CubeSize, y = 0): Tensor {
  const data = newElements(precisionOf(tensor.data), width * height * channels);
  for (let row = 0; row < height; row++) {
    const from = { data: tensor.data, first: (y + row) * tensor.width * tensor.channels, pitch: tensor.channels };
    copyRuns(from, { data, first: row * width * channels, pitch: channels }, width, channels);
  }
  return { width, height, channels, data };
}

export function crop({ cube, tensor }: Known, { width, height, channels }: CubeSize): Known {
  const size = { width, height, channels };
  return { cube: sliceCube(cube, size), tensor: cropTensor(tensor, size) };
}

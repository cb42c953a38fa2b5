/** Turns copies into the registers of BDMA, and rearrangements into those of Rubik. */

import type { Region } from '../layouts.js';
import { describeSize } from '../operations.js';
import type { CubeSize, Pair } from '../operations.js';
import type { NvdlaSpec } from '../parameters.js';
import { channelsInAtom } from '../precisions.js';
import type { PrecisionName } from '../precisions.js';
import { Precision, RamType, RubikMode, prefixed } from '../registers/index.js';
import { addressWords, ensure } from './job.js';
import type { Fields, Job } from './job.js';
import type { Cube } from './layers.js';
import type { Values } from './register-writer.js';

/** A tensor in memory with a plane for each channel, as Rubik's split writes it. A plane is a surface of `planar`. */
export interface Planes extends CubeSize {
  readonly precision: PrecisionName;
  readonly planar: Region;
}

export interface CopyJob {
  readonly fields: Values;
  readonly from: Region;
  readonly to: Region;
}

export function copyJob(spec: NvdlaSpec, from: Region, to: Region): CopyJob {
  const side = ({ memory, address, lines, lineStride, surfaces, surfaceStride }: Region): Values => ({
    RAM_TYPE: RamType[memory],
    ADDR_LOW: addressWords(address).low,
    ADDR_HIGH: addressWords(address).high,
    LINE_STRIDE: lines > 1 ? lineStride : undefined,
    SURF_STRIDE: surfaces > 1 ? surfaceStride : undefined,
  });
  const counts = { LINE_ATOMS: to.lineBytes / spec.atomBytes - 1, LINES: to.lines - 1, SURFACES: to.surfaces - 1 };
  return { from, to, fields: { ...counts, ...prefixed('SRC_', side(from)), ...prefixed('DST_', side(to)) } };
}

export function contractedSize(spec: NvdlaSpec, source: Cube, { x, y }: Pair): CubeSize {
  const multiple = x * y * channelsInAtom(spec, source.precision);
  const rule = `contract with strides of ${x} x ${y} needs a multiple of ${multiple} channels`;
  ensure(source.channels % multiple === 0, `${rule}, but its input is ${describeSize(source)}`);
  return { width: source.width * x, height: source.height * y, channels: source.channels / (x * y) };
}

/** The mode follows from which side is planar. */
export function rubikJob(source: Cube | Planes, destination: Cube | Planes): Job {
  const [from, to] = [source, destination].map((side) => ('planar' in side ? side.planar : side.region));
  const mode = 'planar' in source ? 'merge' : 'planar' in destination ? 'split' : 'contract';
  const [x, y] = [destination.width / source.width, destination.height / source.height];
  const fields: Fields<'RBK'> = {
    RUBIK_MODE: RubikMode[mode],
    IN_PRECISION: Precision[source.precision],
    DATAIN_WIDTH: source.width - 1,
    DATAIN_HEIGHT: source.height - 1,
    DATAIN_CHANNEL: source.channels - 1,
    DATAOUT_CHANNEL: destination.channels - 1,
    DATAIN_RAM_TYPE: RamType[from.memory],
    DATAOUT_RAM_TYPE: RamType[to.memory],
    ...prefixed('DAIN_', placeOf(from, mode === 'merge')),
    ...prefixed('DAOUT_', placeOf(to, mode === 'split')),
    ...(mode === 'contract' && {
      DECONV_X_STRIDE: x - 1,
      DECONV_Y_STRIDE: y - 1,
      CONTRACT_STRIDE_0: x * y > 1 ? to.surfaces * from.surfaceStride : undefined,
      CONTRACT_STRIDE_1: source.height > 1 ? y * to.lineStride : undefined,
    }),
  };
  return { RBK: { fields, reads: [from], writes: to } };
}

type Place = Partial<Record<'ADDR_LOW' | 'ADDR_HIGH' | 'LINE_STRIDE' | 'SURF_STRIDE' | 'PLANAR_STRIDE', number>>;

function placeOf({ address, lineStride, surfaceStride }: Region, isPlanar: boolean): Place {
  const { low, high } = addressWords(address);
  const outer = isPlanar ? { PLANAR_STRIDE: surfaceStride } : { SURF_STRIDE: surfaceStride };
  return { ADDR_LOW: low, ADDR_HIGH: high, LINE_STRIDE: lineStride, ...outer };
}

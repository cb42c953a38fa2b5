import { literal } from '../../../../dsl/index.js';
import type { Bool, UInt } from '../../../../dsl/index.js';
import type { StoredFields } from '../../../parts/register-file.js';
import { PdpInput, PoolingMethod, type pdpRegisters } from '../../registers/index.js';
import { bytesOf, type DataType } from '../data-types.js';
import { Split } from './strips.js';
import { Method } from './terms.js';
import { Axis } from './types.js';

export type PdpLayer = StoredFields<typeof pdpRegisters>;

/** A layer's registers, in the form that the modules take. */
export interface PdpSettings {
  readonly isFromMemory: Bool;
  readonly method: (type: DataType) => Method;
  readonly horizontal: Axis;
  readonly vertical: Axis;
  readonly inputSplit: Split;
  readonly outputSplit: Split;
}

export function settingsOf(layer: PdpLayer): PdpSettings {
  const axis = (kernel: UInt, stride: UInt, padBefore: UInt): Axis =>
    literal(Axis, { kernel: kernel.truncate(3).add(1), stride: stride.add(1), padBefore });
  const split = (side: 'IN' | 'OUT'): Split =>
    literal(Split, {
      lastStrip: layer.SPLIT_NUM,
      first: layer[`PARTIAL_WIDTH_${side}_FIRST`],
      middle: layer[`PARTIAL_WIDTH_${side}_MID`],
      last: layer[`PARTIAL_WIDTH_${side}_LAST`],
      overlap: side === 'IN' ? layer.KERNEL_WIDTH.sub(layer.KERNEL_STRIDE_WIDTH) : 0,
    });
  return {
    isFromMemory: layer.FLYING_MODE.eq(PdpInput.memory),
    method: (type) =>
      literal(Method(type), {
        isAverage: layer.POOLING_METHOD.eq(PoolingMethod.average),
        isMinimum: layer.POOLING_METHOD.eq(PoolingMethod.min),
        clearsNaNs: layer.NAN_TO_ZERO.and(type === 'fp16'),
        padValue: layer.PAD_VALUE_1X.truncate(8 * bytesOf(type)),
      }),
    horizontal: axis(layer.KERNEL_WIDTH, layer.KERNEL_STRIDE_WIDTH, layer.PAD_LEFT),
    vertical: axis(layer.KERNEL_HEIGHT, layer.KERNEL_STRIDE_HEIGHT, layer.PAD_TOP),
    inputSplit: split('IN'),
    outputSplit: split('OUT'),
  };
}

/** SDP's registers, as its parts see them. */

import { bundle, type Bool, type Like } from '../../../../dsl/index.js';
import type { StoredFields } from '../../../parts/register-file.js';
import { hasSdpLut, type NvdlaSpec } from '../../parameters.js';
import { AluAlgorithm, OperandSource, Precision, type sdpRegisters } from '../../registers/index.js';
import { sdpLanes } from '../links.js';
import type { UnitRegisters } from '../unit-registers.js';
import type { ElementwiseSettings } from './elementwise-stage.js';
import type { FloatSettings } from './float-steps.js';
import type { LinearSettings } from './linear-stage.js';

/** Each counter of the table, with the class of inputs that it counts. */
export const LUT_COUNTERS = [
  ['LUT_UFLOW', 'underflow'],
  ['LUT_OFLOW', 'overflow'],
  ['LUT_HYBRID', 'hybrid'],
  ['LUT_LE_HIT', 'leHit'],
  ['LUT_LO_HIT', 'loHit'],
] as const;

type Counter =
  'WDMA_STALL' | 'OUT_SATURATION' | 'STATUS_UNEQUAL' | 'STATUS_NAN_OUTPUT_NUM' | (typeof LUT_COUNTERS)[number][0];
type SdpLayer = StoredFields<typeof sdpRegisters>;
export type SdpUnit = UnitRegisters<typeof sdpRegisters, Counter>;

/** The most that each counter gains in a cycle. Those of absent features are left out, and read 0. */
export function countersOf(spec: NvdlaSpec): Record<Counter, number> {
  return {
    WDMA_STALL: 1,
    OUT_SATURATION: sdpLanes(spec),
    ...(spec.fp16 && { STATUS_NAN_OUTPUT_NUM: sdpLanes(spec) }),
    ...(spec.ew && { STATUS_UNEQUAL: 1 }),
    ...(hasSdpLut(spec) && Object.fromEntries(LUT_COUNTERS.map(([counter]) => [counter, spec.ewThroughput]))),
  } as Record<Counter, number>;
}

export function floatSettings(layer: SdpLayer): FloatSettings {
  return bundle({ isOn: layer.PROC_PRECISION.eq(Precision.fp16), clearsNans: layer.NAN_TO_ZERO });
}

export function linearSettings(layer: SdpLayer, stage: 'BS' | 'BN'): Like<typeof LinearSettings> {
  const step = (name: 'ALU' | 'MUL'): Like<typeof LinearSettings.fields.alu> => ({
    isBypassed: layer[`${stage}_${name}_BYPASS`],
    isFromMemory: layer[`${stage}_${name}_SRC`].eq(OperandSource.memory),
    operand: layer[`${stage}_${name}_OPERAND`],
    shift: layer[`${stage}_${name}_SHIFT_VALUE`].truncate(6),
  });
  return {
    alu: step('ALU'),
    algorithm: layer[`${stage}_ALU_ALGO`],
    multiplier: step('MUL'),
    isPrelu: layer[`${stage}_MUL_PRELU`],
    isRelu: layer[`${stage}_RELU_BYPASS`].not(),
  };
}

export function elementwiseSettings(layer: SdpLayer): Like<typeof ElementwiseSettings> {
  const step = (name: 'ALU' | 'MUL'): Like<typeof ElementwiseSettings.fields.alu> => ({
    isBypassed: layer[`EW_${name}_BYPASS`],
    isFromMemory: layer[`EW_${name}_SRC`].eq(OperandSource.memory),
    operand: layer[`EW_${name}_OPERAND`],
    converter: {
      isBypassed: layer[`EW_${name}_CVT_BYPASS`],
      offset: layer[`EW_${name}_CVT_OFFSET`],
      scale: layer[`EW_${name}_CVT_SCALE`],
      shift: layer[`EW_${name}_CVT_TRUNCATE`],
    },
  });
  return {
    multiplier: step('MUL'),
    shift: layer.EW_TRUNCATE,
    isPrelu: layer.EW_MUL_PRELU,
    alu: step('ALU'),
    algorithm: layer.EW_ALU_ALGO,
  };
}

/** Such a layer has no output. */
export function testsEquality(layer: SdpLayer): Bool {
  return layer.EW_ALU_ALGO.eq(AluAlgorithm.equal).and(layer.EW_BYPASS.not(), layer.EW_ALU_BYPASS.not());
}

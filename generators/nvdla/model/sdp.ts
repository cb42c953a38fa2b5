/** SDP, the single-point processor, with SDP_RDMA. */

import type { Converter, CubeSize, ElementwiseStage, LinearStage, LookupTable, Tensor } from '../operations.js';
import { hasSdpLut } from '../parameters.js';
import type { NvdlaSpec } from '../parameters.js';
import { AluAlgorithm, SdpOutput, unprefixed } from '../registers/index.js';
import { convertToBytes } from './arithmetic.js';
import type { Context } from './context.js';
import { applyElementwiseStage, applyLinearStage } from './point-stages.js';
import type { Operands } from './point-stages.js';
import { STAGES, hasStage, readOperands } from './sdp-operands.js';
import type { StageOperands } from './sdp-operands.js';
import { check, checkAbsent, checkEqual, checkInt8, nameOf } from './settings.js';
import type { Settings } from './settings.js';
import { locateCube, placeFields } from './streams.js';
import { lookupCounters } from './table-store.js';

export interface SdpUnits {
  readonly sdp: Settings<'SDP'>;
  readonly rdma?: Settings<'SDP_RDMA'>;
}

/** Works on `convolved`, or else on a cube from memory. Returns the output if it goes on to PDP. */
export function runSdp(context: Context, units: SdpUnits, convolved?: Tensor<Int32Array>): Tensor | undefined {
  const { spec, traffic } = context;
  const { sdp, rdma } = units;
  const { fields } = sdp;
  checkModes(units);
  const size: CubeSize = { width: fields.WIDTH + 1, height: fields.HEIGHT + 1, channels: fields.CHANNEL + 1 };
  const source = rdma && !convolved ? locateCube(spec, rdma, placeFields('SRC'), size) : undefined;
  const cube = source ? widened(traffic.readCube(source, size)) : (convolved as Tensor<Int32Array>);

  for (const stage of ['BS', 'BN'] as const) {
    const operands = readOperands(context, units, stage, size);
    if (hasStage(spec, stage) && !fields[`${stage}_BYPASS`]) {
      applyLinearStage(cube.data, linearStage(sdp, stage, operands));
    }
  }
  const operands = readOperands(context, units, 'EW', size);
  if (spec.ew && !fields.EW_BYPASS) {
    const stage = elementwiseStage(context, sdp, operands);
    const counts = applyElementwiseStage(cube.data, stage);
    if (stage.table) context.tables.SDP.checkWritten('SDP', stage.table, counts);
    if (fields.PERF_LUT_EN) Object.assign(sdp.results, lookupCounters(counts));
    if (stage.alu?.algorithm === 'equal') {
      sdp.results.STATUS_UNEQUAL = cube.data.includes(1);
      return undefined;
    }
  }

  const converter = { offset: fields.CVT_OFFSET, scale: fields.CVT_SCALE, shift: fields.CVT_SHIFT };
  const { output, saturated } = convertToBytes(cube, converter);
  if (fields.PERF_SAT_EN) sdp.results.OUT_SATURATION = saturated;
  if (fields.OUTPUT_DST === SdpOutput.pdp) return output;
  traffic.writeCube('SDP', locateCube(spec, sdp, placeFields('DST'), size), output, source);
  return undefined;
}

/** Refuses a layer that counts on a stage or a table which the hardware would skip. */
export function checkSdpStages(spec: NvdlaSpec, sdp: Settings<'SDP'>): void {
  const { fields } = sdp;
  for (const stage of STAGES) {
    const isIdle =
      fields[`${stage}_ALU_BYPASS`] &&
      fields[`${stage}_MUL_BYPASS`] &&
      (stage === 'EW'
        ? fields.EW_LUT_BYPASS
        : fields[`${stage}_RELU_BYPASS`] && fields[`${stage}_MUL_SHIFT_VALUE`] % 64 === 0);
    const rule = `this spec has no ${stage} stage in SDP, so it must be bypassed`;
    sdp.check(hasStage(spec, stage) || fields[`${stage}_BYPASS`] || isIdle, rule, `${stage}_BYPASS`);
  }
  const rule = 'this spec has no look-up table in SDP, so it must be bypassed';
  sdp.check(hasSdpLut(spec) || fields.EW_BYPASS || fields.EW_LUT_BYPASS, rule, 'EW_LUT_BYPASS');
  const compares = !fields.EW_BYPASS && !fields.EW_ALU_BYPASS && fields.EW_ALU_ALGO === AluAlgorithm.equal;
  sdp.check(
    !compares || (fields.EW_LUT_BYPASS && fields.OUTPUT_DST === SdpOutput.memory),
    'the equality test has no output, either for the table or for PDP',
    'EW_ALU_ALGO',
    'EW_LUT_BYPASS',
    'OUTPUT_DST',
  );
}

function checkModes({ sdp, rdma }: SdpUnits): void {
  const units: Settings<'SDP' | 'SDP_RDMA'>[] = rdma ? [sdp, rdma] : [sdp];
  for (const unit of units) {
    checkInt8(unit.cite('PROC_PRECISION'), unit.cite('OUT_PRECISION'));
    checkAbsent('Winograd mode', unit.cite('WINOGRAD'));
    checkAbsent('batches', unit.cite('BATCH_NUMBER'));
  }
  if (!rdma) return;
  checkInt8(rdma.cite('IN_PRECISION'));
  checkEqual('where the input comes from', sdp.cite('FLYING_MODE'), rdma.cite('FLYING_MODE'));
  for (const size of ['WIDTH', 'HEIGHT', 'CHANNEL'] as const) {
    checkEqual("the cube's size", sdp.cite(size), rdma.cite(size));
  }
}

function widened(cube: Tensor): Tensor<Int32Array> {
  return { ...cube, data: new Int32Array(cube.data) };
}

function linearStage(sdp: Settings<'SDP'>, stage: 'BS' | 'BN', fromMemory: StageOperands): LinearStage<Operands> {
  const fields = unprefixed(stage === 'BS' ? 'BS_' : 'BN_', sdp.fields);
  const algorithm = fields.ALU_BYPASS ? undefined : nameOf(AluAlgorithm, fields.ALU_ALGO);
  check(algorithm !== 'equal', 'only the EW stage has the equality test', sdp.cite(`${stage}_ALU_ALGO`));
  const multiplier = { operand: fromMemory.MUL ?? [fields.MUL_OPERAND], prelu: fields.MUL_PRELU };
  return {
    alu: algorithm && { algorithm, operand: fromMemory.ALU ?? [fields.ALU_OPERAND], shift: fields.ALU_SHIFT_VALUE },
    multiplier: fields.MUL_BYPASS ? undefined : multiplier,
    shift: fields.MUL_SHIFT_VALUE % 64,
    relu: !fields.RELU_BYPASS,
  };
}

function elementwiseStage(
  context: Context,
  sdp: Settings<'SDP'>,
  fromMemory: StageOperands,
): ElementwiseStage<Operands> {
  const { fields } = sdp;
  const source = (step: 'ALU' | 'MUL'): { operand: Operands; converter?: Converter } => {
    const { OPERAND, CVT_BYPASS, CVT_OFFSET, CVT_SCALE, CVT_TRUNCATE } = unprefixed(`EW_${step}_`, fields);
    const operand = fromMemory[step];
    const converter = { offset: CVT_OFFSET, scale: CVT_SCALE, shift: CVT_TRUNCATE };
    return operand ? { operand, converter: CVT_BYPASS ? undefined : converter } : { operand: [OPERAND] };
  };
  const algorithm = fields.EW_ALU_BYPASS ? undefined : nameOf(AluAlgorithm, fields.EW_ALU_ALGO);
  const multiplier = { ...source('MUL'), prelu: fields.EW_MUL_PRELU, shift: fields.EW_TRUNCATE };
  return {
    multiplier: fields.EW_MUL_BYPASS ? undefined : multiplier,
    alu: algorithm && { algorithm, ...source('ALU') },
    table: fields.EW_LUT_BYPASS ? undefined : tableOf(context, sdp),
  };
}

function tableOf({ tables, readyAt }: Context, sdp: Settings<'SDP'>): LookupTable {
  const { LUT_LE_START, LUT_LE_END, LUT_LO_START, LUT_LO_END } = sdp.fields;
  const bounds = { le: { start: LUT_LE_START, end: LUT_LE_END }, lo: { start: LUT_LO_START, end: LUT_LO_END } };
  return tables.SDP.tableFor(sdp, bounds, readyAt);
}

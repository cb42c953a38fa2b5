/** SDP, the single-point processor, with SDP_RDMA. */

import { FP16, FP32 } from '../floats.js';
import type { Converter, CubeSize, ElementwiseStage, LinearStage, LookupTable, Tensor } from '../operations.js';
import { hasSdpLut } from '../parameters.js';
import type { NvdlaSpec } from '../parameters.js';
import type { PrecisionName } from '../precisions.js';
import { AluAlgorithm, Precision, SdpOutput, unprefixed } from '../registers/index.js';
import type { Context } from './context.js';
import { isNan, screen } from './float.js';
import { FLOAT_POINTS } from './float-stages.js';
import { INTEGER_POINTS } from './point-stages.js';
import type { Operands, PointArithmetic } from './point-stages.js';
import { checkedPrecisions } from './sdp-modes.js';
import { STAGES, hasStage, readOperands } from './sdp-operands.js';
import type { StageOperands } from './sdp-operands.js';
import { check, floatIn, nameOf } from './settings.js';
import type { FieldName, Settings } from './settings.js';
import { locateBatches, locateCube, placeFields } from './streams.js';
import type { Stream } from './streams.js';
import { lookupCounters } from './table-store.js';
import { overlap } from './traffic.js';

export interface SdpUnits {
  readonly sdp: Settings<'SDP'>;
  readonly rdma?: Settings<'SDP_RDMA'>;
}

export function pointArithmetic(spec: NvdlaSpec, precision: PrecisionName): PointArithmetic {
  if (spec.fp16 && precision === 'fp16') return FLOAT_POINTS;
  return INTEGER_POINTS;
}

/** Works on `convolved`, or else on a cube from memory. Returns the output if it goes on to PDP. */
export function runSdp(context: Context, units: SdpUnits, convolved?: Tensor<Int32Array>): Tensor | undefined {
  const { spec } = context;
  const { sdp, rdma } = units;
  const { fields } = sdp;
  const { input, working, output: precision } = checkedPrecisions(spec, units);
  const arithmetic = pointArithmetic(spec, working);
  const size: CubeSize = { width: fields.WIDTH + 1, height: fields.HEIGHT + 1, channels: fields.CHANNEL + 1 };
  const source =
    rdma && !convolved ? locateCube(spec, rdma, placeFields('SRC'), size, { precision: input }) : undefined;
  const cube = source ? readInput(context, units, source, size, input) : (convolved as Tensor<Int32Array>);
  if (spec.fp16 && working === 'fp16' && fields.NAN_TO_ZERO) cube.data.set(cube.data.map((x) => (isNan(x) ? 0 : x)));

  for (const stage of ['BS', 'BN'] as const) {
    const operands = readOperands(context, units, stage, size, working);
    if (hasStage(spec, stage) && !fields[`${stage}_BYPASS`])
      arithmetic.linear(cube.data, linearStage(sdp, stage, operands));
  }
  const operands = readOperands(context, units, 'EW', size, working);
  if (spec.ew && !fields.EW_BYPASS) {
    const stage = elementwiseStage(context, sdp, operands, working);
    const counts = arithmetic.elementwise(cube.data, stage);
    if (stage.table) context.tables.SDP.checkWritten('SDP', stage.table, counts);
    if (fields.PERF_LUT_EN) Object.assign(sdp.results, lookupCounters(counts));
    if (stage.alu?.algorithm === 'equal') {
      sdp.results.STATUS_UNEQUAL = cube.data.includes(1);
      return undefined;
    }
  }

  const converter = { offset: fields.CVT_OFFSET, scale: fields.CVT_SCALE, shift: fields.CVT_SHIFT };
  const { output, saturated } = arithmetic.convert(cube, converter, precision);
  if (fields.PERF_SAT_EN) sdp.results.OUT_SATURATION = saturated;
  if (spec.fp16 && output.data instanceof Uint16Array && fields.PERF_NAN_INF_COUNT_EN) {
    sdp.results.STATUS_NAN_OUTPUT_NUM = screen(output.data).nans;
  }
  if (fields.OUTPUT_DST === SdpOutput.pdp) return output;
  const batches = fields.BATCH_NUMBER + 1;
  const first = locateCube(spec, sdp, placeFields('DST'), size, { precision, isBatched: batches > 1 });
  const length = output.data.length / batches;
  for (const [batch, stream] of locateBatches(spec, first, batches, sdp.cite('DST_BATCH_STRIDE')).entries()) {
    sdp.check(batch === 0 || !overlap(first.region, stream.region), "the batches' outputs overlap", 'DST_BATCH_STRIDE');
    const data = output.data.subarray(batch * length, (batch + 1) * length);
    context.traffic.writeCube('SDP', stream, { ...output, height: size.height, data }, source);
  }
  return undefined;
}

function readInput(
  { spec, traffic }: Context,
  { rdma }: SdpUnits,
  source: Stream,
  size: CubeSize,
  precision: PrecisionName,
): Tensor<Int32Array> {
  const cube = traffic.readCube(source, size, precision);
  if (spec.fp16 && cube.data instanceof Uint16Array && rdma?.fields.PERF_NAN_INF_COUNT_EN) {
    const { nans, infinities } = screen(cube.data);
    Object.assign(rdma.results, { STATUS_NAN_INPUT_NUM: nans, STATUS_INF_INPUT_NUM: infinities });
  }
  return { ...cube, data: pointArithmetic(spec, precision).widen(cube.data) };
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

/** An operand or a table's bound. In an fp16 layer it is a float as wide as its register. */
function numberIn(sdp: Settings<'SDP'>, name: FieldName<'SDP'>): number {
  const field = sdp.cite(name);
  return sdp.fields.PROC_PRECISION === Precision.fp16
    ? floatIn(field, /^B[SN]_/.test(name) ? FP16 : FP32)
    : field.value;
}

function linearStage(sdp: Settings<'SDP'>, stage: 'BS' | 'BN', fromMemory: StageOperands): LinearStage<Operands> {
  const fields = unprefixed(stage === 'BS' ? 'BS_' : 'BN_', sdp.fields);
  const algorithm = fields.ALU_BYPASS ? undefined : nameOf(AluAlgorithm, fields.ALU_ALGO);
  check(algorithm !== 'equal', 'only the EW stage has the equality test', sdp.cite(`${stage}_ALU_ALGO`));
  const operandOf = (step: 'ALU' | 'MUL'): Operands => fromMemory[step] ?? [numberIn(sdp, `${stage}_${step}_OPERAND`)];
  return {
    alu: algorithm && { algorithm, operand: operandOf('ALU'), shift: fields.ALU_SHIFT_VALUE },
    multiplier: fields.MUL_BYPASS ? undefined : { operand: operandOf('MUL'), prelu: fields.MUL_PRELU },
    shift: fields.MUL_SHIFT_VALUE % 64,
    relu: !fields.RELU_BYPASS,
  };
}

function elementwiseStage(
  context: Context,
  sdp: Settings<'SDP'>,
  fromMemory: StageOperands,
  precision: PrecisionName,
): ElementwiseStage<Operands> {
  const { fields } = sdp;
  const source = (step: 'ALU' | 'MUL'): { operand: Operands; converter?: Converter } => {
    const { CVT_BYPASS, CVT_OFFSET, CVT_SCALE, CVT_TRUNCATE } = unprefixed(`EW_${step}_`, fields);
    const operand = fromMemory[step];
    const converter = { offset: CVT_OFFSET, scale: CVT_SCALE, shift: CVT_TRUNCATE };
    return operand
      ? { operand, converter: CVT_BYPASS ? undefined : converter }
      : { operand: [numberIn(sdp, `EW_${step}_OPERAND`)] };
  };
  const algorithm = fields.EW_ALU_BYPASS ? undefined : nameOf(AluAlgorithm, fields.EW_ALU_ALGO);
  return {
    multiplier: fields.EW_MUL_BYPASS
      ? undefined
      : { ...source('MUL'), prelu: fields.EW_MUL_PRELU, shift: fields.EW_TRUNCATE },
    alu: algorithm && { algorithm, ...source('ALU') },
    table: fields.EW_LUT_BYPASS ? undefined : tableOf(context, sdp, precision),
  };
}

function tableOf({ tables, readyAt }: Context, sdp: Settings<'SDP'>, precision: PrecisionName): LookupTable {
  const [le, lo] = (['LE', 'LO'] as const).map((table) => ({
    start: numberIn(sdp, `LUT_${table}_START`),
    end: numberIn(sdp, `LUT_${table}_END`),
  }));
  return tables.SDP.tableFor(sdp, { le, lo }, precision, readyAt);
}

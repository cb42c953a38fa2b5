/** Turns a pass through SDP into the registers of SDP and SDP_RDMA. */

import { FP16, FP32 } from '../floats.js';
import type { FloatFormat } from '../floats.js';
import type { Region } from '../layouts.js';
import { describeSize, volumeOf } from '../operations.js';
import type { Converter, CubeSize, ElementwiseStage, LinearStage } from '../operations.js';
import { newElements, precisionOf, workingPrecision } from '../precisions.js';
import type { Elements, PrecisionName } from '../precisions.js';
import { AluAlgorithm, OPERAND_STREAMS, OperandMode, OperandSize, OperandSource } from '../registers/index.js';
import { OperandUse, Precision, RamType, SdpInput, SdpOutput, prefixed } from '../registers/index.js';
import type { StageName } from '../registers/index.js';
import { ensure, floatField, nanFields, placeFields, sizeFields } from './job.js';
import type { Fields, Job } from './job.js';
import { UNCHANGED } from './layers.js';
import type { Cube, Operand, Placement, PointLayer } from './layers.js';
import type { Storage } from './storage.js';
import { checkTable } from './tables.js';

type StageFields = Record<string, number | boolean | undefined>;
type Stage = LinearStage<Operand> | ElementwiseStage<Operand>;

export interface SdpEnds {
  readonly size: CubeSize;
  /** Of the input. */
  readonly precision: PrecisionName;
  readonly winograd?: boolean;
  /** Without one, the input is a convolution's sums. */
  readonly source?: Cube;
  /** One for each batch. Without any, the output goes to PDP if the layer pools, and else nowhere. */
  readonly destinations?: readonly Cube[];
}

export function sdpJob(storage: Storage, ends: SdpEnds, layer: PointLayer): Job {
  const { size, precision: input, winograd = false, source, destinations = [] } = ends;
  const { bs, bn, ew, converter = UNCHANGED, operandPlacements = {}, precision: output = input } = layer;
  const [destination, second] = [destinations.at(0), destinations.at(1)];
  const precision = workingPrecision(input, output);
  const isFloat = precision === 'fp16';
  if (ew?.table) checkTable(ew.table, precision);
  ensure(
    !source || isLaidOutForSdp(source),
    'SDP cannot read a 1 x 1 slice of a larger cube, as it ignores its strides',
  );
  ensure(
    !destination || second !== undefined || isLaidOutForSdp(destination),
    'SDP cannot write a 1 x 1 slice of a larger cube',
  );
  const shared = {
    ...sizeFields(size),
    FLYING_MODE: source ? SdpInput.memory : SdpInput.convolution,
    WINOGRAD: winograd,
    BATCH_NUMBER: second ? destinations.length - 1 : 0,
    PROC_PRECISION: Precision[precision],
    OUT_PRECISION: Precision[output],
  };
  const sdp: Fields<'SDP'> = {
    ...shared,
    ...prefixed('BS_', linearFields(bs, isFloat)),
    ...prefixed('BN_', linearFields(bn, isFloat)),
    ...prefixed('EW_', elementwiseFields(ew, isFloat)),
    ...(destination && placeFields('DST_', destination.region)),
    ...nanFields(precision, layer.nanToZero),
    DST_BATCH_STRIDE: destination && second && Number(second.region.address - destination.region.address),
    OUTPUT_DST: layer.pool ? SdpOutput.pdp : SdpOutput.memory,
    CVT_OFFSET: converter.offset,
    CVT_SCALE: converter.scale,
    CVT_SHIFT: converter.shift,
  };

  const streams = [
    operandStream(storage, 'BS', bs, { ...size, precision }, operandPlacements.bs),
    operandStream(storage, 'BN', bn, { ...size, precision }, operandPlacements.bn),
    operandStream(storage, 'EW', ew, { ...size, precision }, operandPlacements.ew),
  ];
  const reads = [source, ...streams].flatMap((each) => each?.region ?? []);
  const rdma: Fields<'SDP_RDMA'> = {
    ...shared,
    ...(source && placeFields('SRC_', source.region)),
    ...Object.fromEntries(streams.flatMap(({ fields }) => Object.entries(fields))),
    IN_PRECISION: Precision[input],
  };
  return {
    ...(reads.length > 0 && { SDP_RDMA: { fields: rdma, reads } }),
    SDP: { fields: sdp, writes: destination && destinations.map(({ region }) => region), table: ew?.table },
  };
}

function isLaidOutForSdp({ width, height, region }: Cube): boolean {
  return width * height > 1 || region.surfaces === 1 || region.surfaceStride === region.lineBytes;
}

/** `format` is that of the operands' registers, in an fp16 layer. */
function stepFields({ alu, multiplier }: Stage, format?: FloatFormat): StageFields {
  const source = (operand?: Operand): StageFields =>
    typeof operand === 'number'
      ? { SRC: OperandSource.register, OPERAND: format ? floatField(operand, format) : operand }
      : { SRC: operand && OperandSource.memory };
  return {
    BYPASS: false,
    ...prefixed('ALU_', { BYPASS: !alu, ALGO: alu && AluAlgorithm[alu.algorithm], ...source(alu?.operand) }),
    ...prefixed('MUL_', {
      BYPASS: !multiplier,
      PRELU: multiplier && !!multiplier.prelu,
      ...source(multiplier?.operand),
    }),
  };
}

function linearFields(stage: LinearStage<Operand> | undefined, isFloat: boolean): StageFields {
  if (!stage) return { BYPASS: true };
  const { alu, shift = 0, relu } = stage;
  ensure(shift < 64, `the shift of BS or BN is ${shift}, but must be below 64`);
  return {
    ...stepFields(stage, isFloat ? FP16 : undefined),
    ALU_SHIFT_VALUE: alu && (alu.shift ?? 0),
    MUL_SHIFT_VALUE: shift,
    RELU_BYPASS: !relu,
  };
}

function elementwiseFields(stage: ElementwiseStage<Operand> | undefined, isFloat: boolean): StageFields {
  if (!stage) return { BYPASS: true };
  const converterFields = (step?: { operand: Operand; converter?: Converter }): StageFields => {
    const { operand = 0, converter } = step ?? {};
    if (typeof operand !== 'number') {
      return { BYPASS: !converter, OFFSET: converter?.offset, SCALE: converter?.scale, TRUNCATE: converter?.shift };
    }
    ensure(!converter, 'only an operand from memory can have a converter');
    return {};
  };
  return {
    ...stepFields(stage, isFloat ? FP32 : undefined),
    ...prefixed('ALU_CVT_', converterFields(stage.alu)),
    ...prefixed('MUL_CVT_', converterFields(stage.multiplier)),
    TRUNCATE: stage.multiplier && (stage.multiplier.shift ?? 0),
    LUT_BYPASS: !stage.table,
  };
}

/** Stores a stage's operands, unless they are in registers or in memory already. */
function operandStream(
  storage: Storage,
  name: StageName,
  stage: Stage | undefined,
  size: Omit<Cube, 'region'>,
  placement?: Placement,
): { fields: StageFields; region?: Region } {
  const [alu, multiplier] = [stage?.alu, stage?.multiplier].map((step) =>
    typeof step?.operand === 'object' ? step.operand : undefined,
  );
  const operands = [alu ?? [], multiplier ?? []].flat();
  const dma = `${OPERAND_STREAMS[name]}_`;
  if (operands.length === 0) return { fields: prefixed(dma, { DISABLE: true }) };

  const arrays = operands.filter((operand) => ArrayBuffer.isView(operand));
  const { precision } = size;
  for (const operand of operands) {
    const given = 'region' in operand ? operand.precision : precisionOf(operand);
    const suits = given === precision || (!('region' in operand) && given !== 'fp16' && precision !== 'fp16');
    ensure(suits, `${name} works in ${precision}, so it cannot take these ${given} operands`);
  }
  const type = precision === 'int8' && arrays.some((array) => array instanceof Int16Array) ? 'int16' : precision;
  let cube: Cube;
  if ('region' in operands[0] && operands.length === 1) {
    cube = operands[0];
    const fits = (cube.width === size.width && cube.height === size.height) || cube.width * cube.height === 1;
    const sizes = `${describeSize(cube)} for a layer of ${describeSize(size)}`;
    ensure(
      fits && cube.channels === size.channels && isLaidOutForSdp(cube),
      `${name} cannot take operands of ${sizes}`,
    );
  } else {
    ensure(arrays.length === operands.length, `${name} can take a cube only if its other operand is a number`);
    const lengths = arrays.map(({ length }) => length);
    const rule = `one value for each channel (${size.channels}) or each element (${volumeOf(size)})`;
    const isLegal = lengths.every((length) => length === size.channels || length === volumeOf(size));
    ensure(isLegal, `an array of operands needs ${rule}, but ${name} was given ${lengths.join(' and ')}`);
    const shape = Math.max(...lengths) === size.channels ? { ...size, width: 1, height: 1 } : size;
    const data = interleaved(arrays, volumeOf(shape), type);
    cube = storage.storeCube({ ...shape, data }, placement, { precision, values: arrays.length });
  }

  const fields = {
    DISABLE: false,
    DATA_USE: alu && multiplier ? OperandUse.both : alu ? OperandUse.alu : OperandUse.multiplier,
    DATA_SIZE: type === 'int8' ? OperandSize.oneByte : OperandSize.twoBytes,
    DATA_MODE: cube.width * cube.height === 1 ? OperandMode.perKernel : OperandMode.perElement,
    RAM_TYPE: RamType[cube.region.memory],
  };
  return { fields: { ...prefixed(dma, fields), ...placeFields(`${name}_`, cube.region) }, region: cube.region };
}

/** Both operands of a stage share one stream, so the narrower is widened and the shorter repeated. */
function interleaved(arrays: readonly Elements[], count: number, type: PrecisionName): Elements {
  const data = newElements(type, count * arrays.length);
  for (let i = 0, at = 0; i < count; i++) for (const array of arrays) data[at++] = array[i % array.length];
  return data;
}

/** Turns a pass through SDP into the registers of SDP and SDP_RDMA. */

import type { Region } from '../layouts.js';
import { describeSize, volumeOf } from '../operations.js';
import type { Converter, CubeSize, ElementwiseStage, LinearStage } from '../operations.js';
import { AluAlgorithm, OPERAND_STREAMS, OperandMode, OperandSize, OperandSource } from '../registers/index.js';
import { OperandUse, Precision, RamType, SdpInput, SdpOutput, prefixed } from '../registers/index.js';
import type { StageName } from '../registers/index.js';
import { ensure, placeFields, sizeFields } from './job.js';
import type { Fields, Job } from './job.js';
import type { Cube, Operand, Placement, PointLayer } from './layers.js';
import type { Storage } from './storage.js';

type StageFields = Record<string, number | boolean | undefined>;
type Stage = LinearStage<Operand> | ElementwiseStage<Operand>;

export interface SdpEnds {
  readonly size: CubeSize;
  /** Without one, the input is a convolution's sums. */
  readonly source?: Cube;
  /** Without one, the output goes to PDP if the layer pools, and else nowhere. */
  readonly destination?: Cube;
}

export function sdpJob(storage: Storage, { size, source, destination }: SdpEnds, layer: PointLayer): Job {
  const { bs, bn, ew, converter = { offset: 0, scale: 1, shift: 0 }, operandPlacements = {} } = layer;
  ensure(
    !source || isLaidOutForSdp(source),
    'SDP cannot read a 1 x 1 slice of a larger cube, as it ignores its strides',
  );
  ensure(!destination || isLaidOutForSdp(destination), 'SDP cannot write a 1 x 1 slice of a larger cube');
  const shared = {
    ...sizeFields(size),
    FLYING_MODE: source ? SdpInput.memory : SdpInput.convolution,
    WINOGRAD: false,
    BATCH_NUMBER: 0,
    PROC_PRECISION: Precision.int8,
    OUT_PRECISION: Precision.int8,
  };
  const sdp: Fields<'SDP'> = {
    ...shared,
    ...prefixed('BS_', linearFields(bs)),
    ...prefixed('BN_', linearFields(bn)),
    ...prefixed('EW_', elementwiseFields(ew)),
    ...(destination && placeFields('DST_', destination.region)),
    OUTPUT_DST: layer.pool ? SdpOutput.pdp : SdpOutput.memory,
    CVT_OFFSET: converter.offset,
    CVT_SCALE: converter.scale,
    CVT_SHIFT: converter.shift,
  };

  const streams = [
    operandStream(storage, 'BS', bs, size, operandPlacements.bs),
    operandStream(storage, 'BN', bn, size, operandPlacements.bn),
    operandStream(storage, 'EW', ew, size, operandPlacements.ew),
  ];
  const reads = [source, ...streams].flatMap((each) => each?.region ?? []);
  const rdma: Fields<'SDP_RDMA'> = {
    ...shared,
    ...(source && placeFields('SRC_', source.region)),
    ...Object.fromEntries(streams.flatMap(({ fields }) => Object.entries(fields))),
    IN_PRECISION: Precision.int8,
  };
  return {
    ...(reads.length > 0 && { SDP_RDMA: { fields: rdma, reads } }),
    SDP: { fields: sdp, writes: destination?.region, table: ew?.table },
  };
}

function isLaidOutForSdp({ width, height, region }: Cube): boolean {
  return width * height > 1 || region.surfaces === 1 || region.surfaceStride === region.lineBytes;
}

function stepFields({ alu, multiplier }: Stage): StageFields {
  const source = (operand?: Operand): StageFields =>
    typeof operand === 'number'
      ? { SRC: OperandSource.register, OPERAND: operand }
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

function linearFields(stage?: LinearStage<Operand>): StageFields {
  if (!stage) return { BYPASS: true };
  const { alu, shift = 0, relu } = stage;
  ensure(shift < 64, `the shift of BS or BN is ${shift}, but must be below 64`);
  return { ...stepFields(stage), ALU_SHIFT_VALUE: alu && (alu.shift ?? 0), MUL_SHIFT_VALUE: shift, RELU_BYPASS: !relu };
}

function elementwiseFields(stage?: ElementwiseStage<Operand>): StageFields {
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
    ...stepFields(stage),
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
  size: CubeSize,
  placement?: Placement,
): { fields: StageFields; region?: Region } {
  const [alu, multiplier] = [stage?.alu, stage?.multiplier].map((step) =>
    typeof step?.operand === 'object' ? step.operand : undefined,
  );
  const operands = [alu ?? [], multiplier ?? []].flat();
  const dma = `${OPERAND_STREAMS[name]}_`;
  if (operands.length === 0) return { fields: prefixed(dma, { DISABLE: true }) };

  const arrays = operands.filter((operand) => ArrayBuffer.isView(operand));
  const operandBytes = Math.max(1, ...arrays.map((array) => array.BYTES_PER_ELEMENT));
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
    const bytes = interleaved(arrays, volumeOf(shape), operandBytes);
    cube = storage.storeCube(shape, bytes, placement, operandBytes * arrays.length);
  }

  const fields = {
    DISABLE: false,
    DATA_USE: alu && multiplier ? OperandUse.both : alu ? OperandUse.alu : OperandUse.multiplier,
    DATA_SIZE: operandBytes === 2 ? OperandSize.twoBytes : OperandSize.oneByte,
    DATA_MODE: cube.width * cube.height === 1 ? OperandMode.perKernel : OperandMode.perElement,
    RAM_TYPE: RamType[cube.region.memory],
  };
  return { fields: { ...prefixed(dma, fields), ...placeFields(`${name}_`, cube.region) }, region: cube.region };
}

/** Both operands of a stage share one stream, so the narrower is widened and the shorter repeated. */
function interleaved(arrays: readonly (Int8Array | Int16Array)[], count: number, operandBytes: number): Uint8Array {
  const bytes = new Uint8Array(count * arrays.length * operandBytes);
  for (let i = 0, at = 0; i < count; i++) {
    for (const array of arrays) {
      for (let byte = 0; byte < operandBytes; byte++) bytes[at++] = array[i % array.length] >> (8 * byte);
    }
  }
  return bytes;
}

/** Which operands SDP's stages take from memory, and SDP_RDMA's reading of them. */

import { roundUp } from '../layouts.js';
import type { CubeSize } from '../operations.js';
import type { NvdlaSpec } from '../parameters.js';
import { asElements, channelsInAtom, newElements } from '../precisions.js';
import type { PrecisionName } from '../precisions.js';
import { OPERAND_STREAMS, OperandMode, OperandSize, OperandSource, OperandUse, SdpInput } from '../registers/index.js';
import type { StageName } from '../registers/index.js';
import type { Context } from './context.js';
import { screen } from './float.js';
import type { Operands } from './point-stages.js';
import { check } from './settings.js';
import type { Settings } from './settings.js';
import { locate, locateCube, placeFields } from './streams.js';

type Step = 'ALU' | 'MUL';
export type StageOperands = Partial<Record<Step, Operands>>;

export const STAGES = ['BS', 'BN', 'EW'] as const;

export function hasStage(spec: NvdlaSpec, stage: StageName): boolean {
  return { BS: spec.bs, BN: spec.bn, EW: spec.ew }[stage];
}

/** In the order in which memory holds their operands. */
function stepsFromMemory(spec: NvdlaSpec, { fields }: Settings<'SDP'>, stage: StageName): Step[] {
  if (!hasStage(spec, stage) || fields[`${stage}_BYPASS`]) return [];
  return (['ALU', 'MUL'] as const).filter(
    (step) => !fields[`${stage}_${step}_BYPASS`] && fields[`${stage}_${step}_SRC`] === OperandSource.memory,
  );
}

export function needsSdpRdma(spec: NvdlaSpec, sdp: Settings<'SDP'>): boolean {
  return (
    sdp.fields.FLYING_MODE === SdpInput.memory || STAGES.some((stage) => stepsFromMemory(spec, sdp, stage).length > 0)
  );
}

/** A stage's operands from memory, with those of the padding channels. */
export function readOperands(
  { spec, traffic }: Context,
  { sdp, rdma }: { sdp: Settings<'SDP'>; rdma?: Settings<'SDP_RDMA'> },
  stage: StageName,
  size: CubeSize,
  precision: PrecisionName,
): StageOperands {
  if (!rdma || !hasStage(spec, stage)) return {};
  const dma = OPERAND_STREAMS[stage];
  const steps = stepsFromMemory(spec, sdp, stage);
  const sources = (['BYPASS', 'ALU_BYPASS', 'ALU_SRC', 'MUL_BYPASS', 'MUL_SRC'] as const).map((name) =>
    sdp.cite(`${stage}_${name}`),
  );
  const taken = `${stage} takes ${['no operand', `its ${steps[0]} operand`, 'both operands'][steps.length]} from memory`;
  const isOff = steps.length === 0;
  const disable = rdma.cite(`${dma}_DISABLE`);
  check(
    disable.value === Number(isOff),
    `${taken}, so its stream must be ${isOff ? 'off' : 'on'}`,
    disable,
    ...sources,
  );
  if (isOff) return {};
  const use = steps.length === 2 ? OperandUse.both : steps[0] === 'ALU' ? OperandUse.alu : OperandUse.multiplier;
  const dataUse = rdma.cite(`${dma}_DATA_USE`);
  check(dataUse.value === use, `${taken}, so DATA_USE must be ${use}`, dataUse, ...sources);

  const operandBytes = rdma.fields[`${dma}_DATA_SIZE`] === OperandSize.twoBytes ? 2 : 1;
  rdma.check(
    operandBytes === 2 || precision === 'int8',
    'the operands of a 16-bit layer have two bytes',
    `${dma}_DATA_SIZE`,
  );
  const inAtom = channelsInAtom(spec, precision);
  const elementBytes = operandBytes * steps.length;
  const fields = { ...placeFields(stage), ramType: `${dma}_RAM_TYPE` } as const;
  const perElement = rdma.fields[`${dma}_DATA_MODE`] === OperandMode.perElement;
  const isLegal = !perElement || size.width * size.height > 1;
  rdma.check(isLegal, 'the operands of a 1 x 1 cube must be per kernel', `${dma}_DATA_MODE`);
  const bytes = perElement
    ? traffic.read(locateCube(spec, rdma, fields, size, { precision, elementBytes }), inAtom * elementBytes)
    : traffic.read(locate(spec, rdma, fields, { lineBytes: roundUp(size.channels, inAtom) * elementBytes }));

  const type = precision === 'fp16' ? 'fp16' : operandBytes === 2 ? 'int16' : 'int8';
  const values = asElements(type, bytes);
  if (spec.fp16 && values instanceof Uint16Array) screen(values, sdp.fields.NAN_TO_ZERO);
  const operandsAt = (first: number): Operands =>
    newElements(type, values.length / steps.length).map((_, i) => values[first + i * steps.length]);
  return Object.fromEntries(steps.map((step, i) => [step, operandsAt(i)]));
}

/** Random fp16 data, and SDP stages and tables that suit it. */

import type { Random } from '../../../../sim/random.js';
import { FP16, decodeFloat, encodeFloat, fromFp16 } from '../../floats.js';
import { screen, valueOf } from '../../model/float.js';
import { FLOAT_POINTS } from '../../model/float-stages.js';
import type { Operands } from '../../model/point-stages.js';
import { volumeOf } from '../../operations.js';
import type { LinearStage, LookupTable, Slope, Table, TableName, Tensor } from '../../operations.js';
import { hasSdpLut } from '../../parameters.js';
import type { NvdlaSpec } from '../../parameters.js';
import type { Elements } from '../../precisions.js';
import { LUT_INTERVALS } from '../../registers/index.js';
import type { Operand, PointLayer } from '../layers.js';
import { Spread, clamp } from './calibration.js';
import type { Choices } from './choices.js';
import type { Known } from './sketch.js';

const asHalf = (x: number): number => decodeFloat(encodeFloat(x, FP16), FP16);

/** Numbers of about `magnitude` and up to some octaves less. Now and then a few are zero, denormal, infinite or NaN. */
export function drawHalves(choices: Choices, count: number, magnitude: number): Uint16Array {
  const random = choices.random('halves');
  const octaves = choices.size('octaves', 0, 24);
  const data = new Uint16Array(count).map(() =>
    encodeFloat((2 * random.fraction() - 1) * magnitude * 2 ** (1 - random.size(0, octaves)), FP16),
  );
  const scatter = (name: string, chance: number, share: number, bits: () => number): void => {
    const many = choices.chance(name, chance) ? Math.ceil(share * Math.min(count, 300)) : 0;
    for (let i = 0; i < many; i++) data[random.int(0, count - 1)] = bits() | (random.word() & 0x8000);
  };
  scatter('zeros', 0.5, 0.1, () => 0);
  scatter('denormals', 0.3, 0.05, () => random.size(1, 0x3ff));
  scatter('infinities', 0.15, 0.01, () => 0x7c00);
  scatter('nans', 0.15, 0.01, () => 0x7c00 + random.int(1, 0x3ff));
  return data;
}

/** A copy of fp16 data in which each NaN is 0. */
export function withoutNans(data: Elements): Uint16Array {
  const copy = new Uint16Array(data);
  screen(copy, true);
  return copy;
}

/** For an fp16 tensor, draws whether its layer clears NaNs, and gives what the layer then works on. */
export function drawNanToZero(choices: Choices, tensor: Tensor): { nanToZero: boolean; tensor: Tensor } {
  const nanToZero = tensor.data instanceof Uint16Array && choices.chance('nanToZero', 0.3);
  return { nanToZero, tensor: nanToZero ? { ...tensor, data: withoutNans(tensor.data) } : tensor };
}

/** The distribution of fp16 numbers, or of the bits of fp32 ones, and a magnitude that is typical of them. */
export function measureFloats(data: Elements | Int32Array): { spread: Spread; magnitude: number } {
  const all = data instanceof Int32Array ? Float32Array.from(data, valueOf) : fromFp16(data);
  const finite = all.filter(Number.isFinite);
  const spread = new Spread(finite.length > 0 ? finite : [0]);
  return { spread, magnitude: clamp(Math.max(-spread.quantile(0.15), spread.quantile(0.85)) || 1, 2 ** -24, 2 ** 40) };
}

export interface FloatStageOptions {
  /** Where multipliers bring the values' magnitude. */
  readonly target: number;
  readonly nanToZero: boolean;
  readonly residual?: Known;
}

/** Draws one stage after another, and keeps `cube` up to date. Shifts and converters are there to be ignored. */
export function drawFloatStages(
  spec: NvdlaSpec,
  all: Choices,
  cube: Tensor<Int32Array>,
  { target, nanToZero, residual }: FloatStageOptions,
): Pick<PointLayer, 'bs' | 'bn' | 'ew'> {
  const built = (['bs', 'bn', 'ew'] as const).filter((stage) => spec[stage]);
  const adder = residual && all.pick('residual', built);
  const valued = <Step extends { operand: Operand }>(step: Step): Omit<Step, 'operand'> & { operand: Operands } => {
    const { operand } = step;
    if (typeof operand === 'number') return { ...step, operand: [operand] };
    const data = 'region' in operand ? (residual as Known).tensor.data : operand;
    return { ...step, operand: nanToZero ? withoutNans(data) : data };
  };

  const drawStage = (stage: 'bs' | 'bn' | 'ew'): (LinearStage<Operand> & { table?: LookupTable }) | undefined => {
    const choices = all.within(stage);
    if (!spec[stage] || (stage !== adder && !choices.chance('on', 0.65))) return undefined;
    const [random, isLinear] = [choices.random('operands'), stage !== 'ew'];
    const stepOf = (step: string, magnitude: number): { operand: Operand; shift: number } => {
      const shift = random.int(0, 20);
      if (stage !== adder && choices.chance(`${step}FromMemory`, 0.65)) {
        const count = choices.chance('perElement', 0.5) ? volumeOf(cube) : cube.channels;
        return { operand: drawHalves(choices.within(step), count, magnitude), shift };
      }
      const value = random.pick([-1, 1]) * (0.5 + random.fraction()) * magnitude;
      return { operand: isLinear ? asHalf(value) : Math.fround(value), shift };
    };
    const drawAlu = (): LinearStage<Operand>['alu'] => {
      if (stage !== adder && !choices.chance('alu', 0.7)) return undefined;
      const { spread, magnitude } = measureFloats(cube.data);
      const algorithm = stage === adder ? 'sum' : choices.pick('algorithm', ['sum', 'max', 'min'] as const);
      const step = residual && stage === adder ? { operand: residual.cube } : stepOf('alu', magnitude);
      const isBound = typeof step.operand === 'number' && algorithm !== 'sum';
      const operand = isBound ? asHalf(spread.quantile(algorithm === 'max' ? 0.2 : 0.8)) : step.operand;
      FLOAT_POINTS.linear(cube.data, { alu: valued({ algorithm, operand }) });
      return { ...step, algorithm, operand };
    };
    const drawMultiplier = (): LinearStage<Operand>['multiplier'] => {
      if (!choices.chance('multiplier', 0.7)) return undefined;
      const gain = clamp(target / measureFloats(cube.data).magnitude, 2 ** -14, 2 ** 14);
      const multiplier = { ...stepOf('multiplier', gain), prelu: choices.chance('prelu', 0.25) };
      FLOAT_POINTS.linear(cube.data, { multiplier: valued(multiplier) });
      return multiplier;
    };

    if (isLinear) {
      const steps = { alu: drawAlu(), multiplier: drawMultiplier(), shift: random.int(0, 63) };
      const relu = measureFloats(cube.data).spread.quantile(0.6) > 0 && choices.chance('relu', 0.35);
      FLOAT_POINTS.linear(cube.data, { relu });
      return { ...steps, relu };
    }
    const steps = { multiplier: drawMultiplier(), alu: drawAlu() };
    const table =
      hasSdpLut(spec) && choices.chance('lookUp', 0.55) ? drawFloatTable(choices, cube.data, target) : undefined;
    FLOAT_POINTS.elementwise(cube.data, { table });
    return { ...steps, table };
  };
  return { bs: drawStage('bs'), bn: drawStage('bn'), ew: drawStage('ew') };
}

/** Placed so that `inputs`, the bits of fp32 numbers, fall under, in and over each of its two tables. */
export function drawFloatTable(choices: Choices, inputs: Int32Array, amplitude: number): LookupTable {
  const random = choices.random('table');
  const exponent = choices.chance('exponent', 0.5);
  const { spread, magnitude } = measureFloats(inputs);
  const half = (name: TableName, isExponent: boolean): Table => {
    const intervals = LUT_INTERVALS[name];
    const start = Math.fround(spread.quantile(0.6 * random.fraction()) + (random.fraction() - 0.5) * 0.1 * magnitude);
    const octaves = Math.round(Math.log2(magnitude)) + random.int(-1, 2);
    const indexShift = octaves - (isExponent ? random.pick([random.int(2, 12), intervals]) : Math.log2(intervals));
    const end = Math.fround(start + (isExponent ? 2 ** (intervals + indexShift) : intervals * 2 ** indexShift));
    const entries = new Uint16Array(intervals + 1).map(() =>
      encodeFloat((2 * random.fraction() - 1) * amplitude, FP16),
    );
    const [under, over] = [drawSlope(random, amplitude / magnitude), drawSlope(random, amplitude / magnitude)];
    return { entries, start, end, indexShift, under, over };
  };
  const priority = (): TableName => random.pick(['le', 'lo'] as const);
  return {
    le: { ...half('le', exponent), exponent },
    lo: half('lo', false),
    priority: { under: priority(), over: priority(), hybrid: priority() },
  };
}

function drawSlope(random: Random, gain: number): Slope {
  return { scale: asHalf((2 * random.fraction() - 1) * gain), shift: random.int(-16, 15) };
}

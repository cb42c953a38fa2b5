/** Random stages for SDP. Each is fitted to the values that reach it, and left out if it would flatten them. */

import { applyElementwiseStage, applyLinearStage } from '../../model/point-stages.js';
import type { Operands } from '../../model/point-stages.js';
import { volumeOf } from '../../operations.js';
import type { Converter, ElementwiseStage, LinearStage, Tensor } from '../../operations.js';
import { hasSdpLut } from '../../parameters.js';
import type { NvdlaSpec } from '../../parameters.js';
import { bytesIn } from '../../precisions.js';
import type { PrecisionName } from '../../precisions.js';
import type { Operand, PointLayer } from '../layers.js';
import { Spread, clamp, fitConverter, toSigned } from './calibration.js';
import type { Choices } from './choices.js';
import type { Known } from './sketch.js';
import { drawTable } from './tables.js';

const ALGORITHMS = ['sum', 'max', 'min'] as const;
/** The share of the values that lies below a maximum's operands, or a minimum's. */
const OPERAND_QUANTILES = { max: 0.2, min: 0.8 };

/** Draws one stage after another, and keeps `cube` up to date. */
export class StageDrawer {
  /** `residual` is an earlier result of the same size, which one ALU may take as its operands. */
  constructor(
    private readonly spec: NvdlaSpec,
    private readonly cube: Tensor<Int32Array>,
    private readonly precision: PrecisionName,
    private readonly residual?: Known,
  ) {}

  draw(choices: Choices): Pick<PointLayer, 'bs' | 'bn' | 'ew'> {
    const built = (['bs', 'bn', 'ew'] as const).filter((stage) => this.spec[stage]);
    const adder = this.residual && choices.pick('residual', built);
    const wants = (stage: 'bs' | 'bn' | 'ew'): boolean =>
      stage === adder || (this.spec[stage] && choices.within(stage).chance('on', 0.65));
    const residualFor = (stage: string): Known | undefined => (stage === adder ? this.residual : undefined);
    return {
      bs: wants('bs') ? this.linear(choices.within('bs'), residualFor('bs')) : undefined,
      bn: wants('bn') ? this.linear(choices.within('bn'), residualFor('bn')) : undefined,
      ew: wants('ew') ? this.elementwise(choices.within('ew'), residualFor('ew')) : undefined,
    };
  }

  private linear(choices: Choices, residual?: Known): LinearStage<Operand> | undefined {
    const spread = new Spread(this.cube.data);
    const bits = this.operandBits(choices);
    let alu: LinearStage<Operand>['alu'];
    if (residual) {
      alu = {
        algorithm: 'sum',
        operand: residual.cube,
        shift: Math.max(0, Math.round(Math.log2(spread.width)) - 8 * bytesIn(this.precision)),
      };
    } else if (choices.chance('alu', 0.75)) {
      const algorithm = choices.pick('algorithm', ALGORITHMS);
      const width = choices.chance('aluFromMemory', 0.65) ? bits : undefined;
      const shift =
        Math.max(0, spread.bits + 1 - (width ?? 16)) + choices.int('aluShift', 0, Math.min(2, spread.bits - 6));
      const operand = this.operands(choices, 'alu', width, 16, termsFor(algorithm, spread, 2 ** shift));
      alu = {
        algorithm,
        operand,
        shift: choices.chance('aluOverflows', 0.03) ? choices.int('overflowShift', 17, 63) : shift,
      };
    }

    const hasMultiplier = choices.chance('multiplier', 0.7);
    const width = hasMultiplier && !residual && choices.chance('multiplierFromMemory', 0.65) ? bits : undefined;
    const factorBits = hasMultiplier ? (width ?? 16) - 1 : 0;
    const prelu = hasMultiplier && choices.chance('prelu', 0.25);
    const multiplier = hasMultiplier
      ? { operand: this.operands(choices, 'multiplier', width, 16, factors(factorBits)), prelu }
      : undefined;
    const shift = prelu ? preluShift(choices, factorBits, 63) : shiftFor(choices, spread.bits + 1 + factorBits);
    const relu = choices.chance('relu', 0.35);

    const run = (stage: LinearStage<Operand>, values: Int32Array): void => applyLinearStage(values, this.valued(stage));
    return this.firstInformative(
      [
        { alu, multiplier, shift, relu },
        { alu, multiplier, shift },
        { multiplier, shift },
      ],
      run,
    );
  }

  private elementwise(choices: Choices, residual?: Known): ElementwiseStage<Operand> | undefined {
    const run = (stage: ElementwiseStage<Operand>, values: Int32Array): void =>
      void applyElementwiseStage(values, this.valued(stage));
    const bits = this.operandBits(choices);
    const converterTo = (name: string, values: Operands, outputBits: number): Converter =>
      fitConverter(choices.random(name), new Spread(values), { bits: clamp(outputBits, 4, 33) });
    let stage: ElementwiseStage<Operand> = {};

    if (choices.chance('multiplier', 0.6)) {
      const width = !residual && choices.chance('multiplierFromMemory', 0.65) ? bits : undefined;
      const converts = width !== undefined && choices.chance('multiplierConverter', 0.6);
      const factorBits = width && !converts ? width - 1 : choices.int('factorBits', 4, converts ? width + 15 : 31);
      const operand = this.operands(choices, 'multiplier', width, 32, factors(width ? width - 1 : factorBits));
      const converter = converts
        ? converterTo('multiplierConverter', this.valuesOf(operand), factorBits + 1)
        : undefined;
      const prelu = choices.chance('prelu', 0.25);
      const shift = prelu
        ? preluShift(choices, factorBits, 1023)
        : shiftFor(choices, new Spread(this.cube.data).bits + factorBits);
      stage = { ...this.firstInformative([{ multiplier: { operand, converter, prelu, shift } }], run) };
    }
    if (residual || choices.chance('alu', 0.6)) {
      const spread = new Spread(this.cube.data);
      const algorithm = choices.pick('algorithm', ALGORITHMS);
      const width = choices.chance('aluFromMemory', 0.65) ? bits : undefined;
      const converts = (residual ?? width) !== undefined && choices.chance('aluConverter', 0.7);
      const terms = converts ? factors(bits - 1) : termsFor(algorithm, spread, 1);
      const operand = residual?.cube ?? this.operands(choices, 'alu', width, 32, terms);
      const converter = converts ? converterTo('aluConverter', this.valuesOf(operand), spread.bits) : undefined;
      stage = { ...stage, ...this.firstInformative([{ alu: { algorithm, operand, converter } }], run) };
    }
    if (hasSdpLut(this.spec) && choices.chance('lookUp', 0.55)) {
      stage = {
        ...stage,
        ...this.firstInformative([{ table: drawTable(choices, 'SDP', new Spread(this.cube.data)) }], run),
      };
    }
    return stage;
  }

  private operandBits(choices: Choices): number {
    return this.precision === 'int8' ? choices.pick('operandBits', [8, 16]) : 16;
  }

  /** One number for a register, or else an array of `width`-bit values. `shape` maps even fractions to values. */
  private operands(
    choices: Choices,
    step: string,
    width: number | undefined,
    registerBits: number,
    shape: (fraction: number) => number,
  ): Operand {
    const random = choices.random(`${step}Operands`);
    const draw = (): number => toSigned(shape(random.fraction()), width ?? registerBits);
    if (width === undefined) return draw();
    const length = choices.chance('perElement', 0.5) ? volumeOf(this.cube) : this.cube.channels;
    const values = width === 8 ? new Int8Array(length).map(draw) : new Int16Array(length).map(draw);
    const extremes = [-(2 ** (width - 1)), -1, 0, 2 ** (width - 1) - 1];
    for (let i = random.int(0, 200); i < length; i += random.int(100, 400)) values[i] = random.pick(extremes);
    return values;
  }

  /** Applies the first candidate that leaves the values informative. */
  private firstInformative<Stage>(
    candidates: readonly Stage[],
    run: (stage: Stage, values: Int32Array) => void,
  ): Stage | undefined {
    const { data } = this.cube;
    const least = Math.min(4, 0.8 * new Spread(data).entropy);
    return candidates.find((stage) => {
      const values = data.slice();
      run(stage, values);
      if (new Spread(values).entropy < least) return false;
      data.set(values);
      return true;
    });
  }

  private valuesOf(operand: Operand): Operands {
    return typeof operand === 'number' ? [operand] : 'region' in operand ? (this.residual?.tensor.data ?? []) : operand;
  }

  /** A stage with its operands as the golden model takes them. */
  private valued(stage: LinearStage<Operand>): LinearStage<Operands>;
  private valued(stage: ElementwiseStage<Operand>): ElementwiseStage<Operands>;
  private valued({ alu, multiplier, ...rest }: LinearStage<Operand> | ElementwiseStage<Operand>): object {
    return {
      ...rest,
      alu: alu && { ...alu, operand: this.valuesOf(alu.operand) },
      multiplier: multiplier && { ...multiplier, operand: this.valuesOf(multiplier.operand) },
    };
  }
}

/** ALU operands that, times `scale`, are of a size with the values. */
function termsFor(algorithm: (typeof ALGORITHMS)[number], spread: Spread, scale: number): (fraction: number) => number {
  const centre = algorithm === 'sum' ? 0 : spread.quantile(OPERAND_QUANTILES[algorithm]);
  return (fraction) => (centre + (fraction - 0.5) * spread.width * (algorithm === 'sum' ? 1 : 0.4)) / scale;
}

function factors(bits: number): (fraction: number) => number {
  return (fraction) => (2 * fraction - 1) * 2 ** bits;
}

/** PReLU spares the positive values, so here any shift leaves something to see. */
function preluShift(choices: Choices, factorBits: number, most: number): number {
  return choices.chance('steepPrelu', 0.3) ? choices.size('preluShift', factorBits, most) : factorBits;
}

/** A shift that leaves anything from 9 bits of a product to a little more than fits. */
function shiftFor(choices: Choices, productBits: number): number {
  return clamp(productBits - 34 + choices.int('droppedBits', 0, 24), 0, 63);
}

import {
  any,
  Bool,
  input,
  Module,
  mux,
  output,
  pipeline,
  SInt,
  sink,
  source,
  Struct,
  UInt,
} from '../../../../dsl/index.js';
import type { Signal, Stream } from '../../../../dsl/index.js';
import { AluAlgorithm } from '../../registers/index.js';
import { convert, shiftAndSaturate, type Conversion } from '../converter.js';
import { integerOrFloat } from '../either.js';
import { maxMinOrSum } from './alu.js';
import { cleared, floatAlu, floatMultiplier, FloatSettings, widened } from './float-steps.js';
import { ELEMENT_BITS, Elements, Operands, withOperands } from './stage.js';
import type { ArithmeticParams, ElementsType, JoinedType } from './stage.js';

const HALF_BITS = ELEMENT_BITS / 2;

const Step = Struct({
  isBypassed: Bool,
  isFromMemory: Bool,
  operand: SInt(ELEMENT_BITS),
  converter: Struct({ isBypassed: Bool, offset: SInt(32), scale: SInt(16), shift: UInt(6) }),
});

export const ElementwiseSettings = Struct({
  multiplier: Step,
  shift: UInt(10),
  isPrelu: Bool,
  alu: Step,
  algorithm: UInt(2),
});

/**
 * EW up to its table: a converter for each operand, a multiplier and an ALU. Latency 6, or 5 in floating point, and an
 * item every cycle.
 */
export class SdpElementwiseStage extends Module<ArithmeticParams> {
  settings = input(ElementwiseSettings);
  floats = this.params.hasFloats ? input(FloatSettings) : undefined;
  in = sink(Elements(this.params.lanes));
  operands = sink(Operands(this.params.lanes));
  out = source(Elements(this.params.lanes));
  /** The equality test finds a difference in this cycle. What `out` then gives means nothing. */
  findsUnequal = output(Bool);

  build(): void {
    const { multiplier, alu, algorithm } = this.settings;
    const needsOperands = any([alu, multiplier].map((step) => step.isFromMemory.and(step.isBypassed.not())));
    const testsEquality = algorithm.eq(AluAlgorithm.equal).and(alu.isBypassed.not());

    const joined = withOperands(this.in, this.operands, needsOperands);
    const differences: Bool[] = [];
    const results = integerOrFloat(joined, this.floats?.isOn, {
      integer: (items) => this.#integers(items, differences),
      float: (items) => this.#floats(items, differences, this.floats as FloatSettings),
    });
    results.to(this.out);
    this.findsUnequal.set(testsEquality.and(any(differences)));
  }

  /** Adds to `differences` whether the ALU's inputs differ in this cycle, as does `#floats`. */
  #integers(joined: Stream<JoinedType>, differences: Bool[]): Stream<ElementsType> {
    const { lanes } = this.params;
    const { multiplier, shift, isPrelu, alu, algorithm } = this.settings;
    return pipeline(joined, ({ elements, operands }, pipe) => {
      const conversions = [
        ...operands.map((each) => conversionOf(multiplier, each.multiplier)),
        ...operands.map((each) => conversionOf(alu, each.alu)),
      ];
      const converted = convert(pipe, conversions, ELEMENT_BITS);
      const passes = elements.map((x) => multiplier.isBypassed.or(isPrelu.and(x.isNegative().not())));
      const factor = passes.map((each, i) =>
        mux(each, 1, mux(multiplier.isFromMemory, converted[i].value, multiplier.operand)),
      );
      const fetched = converted.slice(lanes).map(({ value }) => value);
      pipe.stage();

      const high = elements.map((x, i) => x.mul(factor[i].shr(HALF_BITS)));
      const low = elements.map((x, i) => x.mul(factor[i].bits(HALF_BITS - 1, 0).toSInt()));
      pipe.stage();

      const product = high.map((each, i) => each.shl(HALF_BITS).addWrap(low[i]));
      const amount = passes.map((each) => mux(each, 0, shift.saturate(7)));
      pipe.stage();

      const scaled = product.map((each, i) => shiftAndSaturate(each, amount[i], ELEMENT_BITS).value);
      const aluOperand = fetched.map((each) => mux(alu.isFromMemory, each, alu.operand));
      pipe.stage();

      const result = scaled.map((x, i) =>
        mux(alu.isBypassed, x, maxMinOrSum(algorithm, x, aluOperand[i]).saturate(ELEMENT_BITS)),
      );
      differences.push(pipe.fire.and(any(scaled.map((x, i) => x.ne(aluOperand[i])))));
      pipe.stage();
      return result;
    });
  }

  #floats(joined: Stream<JoinedType>, differences: Bool[], floats: FloatSettings): Stream<ElementsType> {
    const { multiplier, isPrelu, alu, algorithm } = this.settings;
    const operandOf = (step: typeof alu, fetched: SInt): UInt =>
      cleared(floats, mux(step.isFromMemory, widened(fetched), step.operand.asUInt()));

    return pipeline(joined, ({ elements, operands }, pipe) => {
      const factor = operands.map((each) => operandOf(multiplier, each.multiplier));
      pipe.stage();

      const values = elements.map((x) => x.asUInt());
      const scaled = floatMultiplier(pipe, values, factor, { isBypassed: multiplier.isBypassed, isPrelu });
      const addend = operands.map((each) => operandOf(alu, each.alu));
      pipe.stage();

      differences.push(pipe.fire.and(any(scaled.map((x, i) => x.ne(addend[i])))));
      const result = floatAlu(pipe, scaled, addend, { isBypassed: alu.isBypassed, algorithm }).map((x) => x.asSInt());
      pipe.stage();
      return result;
    });
  }
}

/** A bypassed converter is set to change nothing. One that is not in use sees 0, and so holds still. */
function conversionOf({ isFromMemory, converter }: Signal<typeof Step>, operand: SInt): Conversion {
  const { isBypassed, offset, scale, shift } = converter;
  return {
    value: mux(isFromMemory, operand, 0),
    offset: mux(isBypassed, 0, offset),
    scale: mux(isBypassed, 1, scale),
    shift: mux(isBypassed, 0, shift),
  };
}

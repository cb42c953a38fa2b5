import {
  any,
  Bool,
  indexBits,
  input,
  Module,
  mux,
  pipeline,
  SInt,
  sink,
  source,
  Struct,
  UInt,
} from '../../../../dsl/index.js';
import type { Stream } from '../../../../dsl/index.js';
import { shiftAndSaturate } from '../converter.js';
import { integerOrFloat } from '../either.js';
import { fp32 } from '../floats.js';
import { maxMinOrSum } from './alu.js';
import { cleared, floatAlu, floatMultiplier, FloatSettings, widened } from './float-steps.js';
import { ELEMENT_BITS, Elements, OPERAND_BITS, Operands, withOperands } from './stage.js';
import type { ArithmeticParams, ElementsType, JoinedType } from './stage.js';

const Step = Struct({ isBypassed: Bool, isFromMemory: Bool, operand: SInt(OPERAND_BITS), shift: UInt(6) });

export const LinearSettings = Struct({ alu: Step, algorithm: UInt(2), multiplier: Step, isPrelu: Bool, isRelu: Bool });

/** BS or BN: an ALU, a multiplier and a ReLU. Latency 3, or 5 in floating point, and an item every cycle. */
export class SdpLinearStage extends Module<ArithmeticParams> {
  settings = input(LinearSettings);
  floats = this.params.hasFloats ? input(FloatSettings) : undefined;
  in = sink(Elements(this.params.lanes));
  operands = sink(Operands(this.params.lanes));
  out = source(Elements(this.params.lanes));

  build(): void {
    const { alu, multiplier } = this.settings;
    const needsOperands = any([alu, multiplier].map((step) => step.isFromMemory.and(step.isBypassed.not())));
    const joined = withOperands(this.in, this.operands, needsOperands);
    integerOrFloat(joined, this.floats?.isOn, {
      integer: (items) => this.#integers(items),
      float: (items) => this.#floats(items, this.floats as FloatSettings),
    }).to(this.out);
  }

  #integers(joined: Stream<JoinedType>): Stream<ElementsType> {
    const { alu, algorithm, multiplier, isPrelu, isRelu } = this.settings;
    // A shift by 31 already takes every operand but 0 to its limit.
    const aluShift = alu.shift.saturate(indexBits(ELEMENT_BITS));

    return pipeline(joined, ({ elements, operands }, pipe) => {
      const aluOperand = operands.map((each) => mux(alu.isFromMemory, each.alu, alu.operand));
      const addend = aluOperand.map((each) => each.shl(aluShift).saturate(ELEMENT_BITS));
      const biased = elements.map((x, i) => mux(alu.isBypassed, x, maxMinOrSum(algorithm, x, addend[i])));
      const passes = biased.map((x) => isPrelu.and(multiplier.isBypassed.not(), x.isNegative().not()));
      const factor = operands.map((each, i) =>
        mux(multiplier.isBypassed.or(passes[i]), 1, mux(multiplier.isFromMemory, each.multiplier, multiplier.operand)),
      );
      pipe.stage();

      const product = biased.map((x, i) => x.mul(factor[i]));
      const shift = passes.map((each) => mux(each, 0, multiplier.shift));
      pipe.stage();

      const scaled = product.map((x, i) => shiftAndSaturate(x, shift[i], ELEMENT_BITS).value);
      const result = scaled.map((x, i) => mux(isRelu.and(product[i].isNegative()), 0, x));
      pipe.stage();
      return result;
    });
  }

  #floats(joined: Stream<JoinedType>, floats: FloatSettings): Stream<ElementsType> {
    const { alu, algorithm, multiplier, isPrelu, isRelu } = this.settings;
    const operandOf = (step: typeof alu, fetched: SInt): UInt =>
      cleared(floats, widened(mux(step.isFromMemory, fetched, step.operand)));

    return pipeline(joined, ({ elements, operands }, pipe) => {
      const addend = operands.map((each) => operandOf(alu, each.alu));
      pipe.stage();

      const values = elements.map((x) => x.asUInt());
      const biased = floatAlu(pipe, values, addend, { isBypassed: alu.isBypassed, algorithm });
      const factor = operands.map((each) => operandOf(multiplier, each.multiplier));
      pipe.stage();

      const scaled = floatMultiplier(pipe, biased, factor, { isBypassed: multiplier.isBypassed, isPrelu });
      const result = scaled.map((x) => mux(isRelu.and(fp32.isNegative(x), fp32.isNaN(x).not()), 0, x).asSInt());
      pipe.stage();
      return result;
    });
  }
}

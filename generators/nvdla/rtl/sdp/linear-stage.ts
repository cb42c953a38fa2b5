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
import { shiftAndSaturate } from '../converter.js';
import { maxMinOrSum } from './alu.js';
import { ELEMENT_BITS, Elements, OPERAND_BITS, Operands, withOperands, type StageParams } from './stage.js';

const Step = Struct({ isBypassed: Bool, isFromMemory: Bool, operand: SInt(OPERAND_BITS), shift: UInt(6) });

export const LinearSettings = Struct({ alu: Step, algorithm: UInt(2), multiplier: Step, isPrelu: Bool, isRelu: Bool });

/** BS or BN: an ALU, a multiplier and a ReLU. Latency 3, an item every cycle. */
export class SdpLinearStage extends Module<StageParams> {
  settings = input(LinearSettings);
  in = sink(Elements(this.params.lanes));
  operands = sink(Operands(this.params.lanes));
  out = source(Elements(this.params.lanes));

  build(): void {
    const { alu, algorithm, multiplier, isPrelu, isRelu } = this.settings;
    const needsOperands = any([alu, multiplier].map((step) => step.isFromMemory.and(step.isBypassed.not())));
    // A shift by 31 already takes every operand but 0 to its limit.
    const aluShift = alu.shift.saturate(indexBits(ELEMENT_BITS));

    const joined = withOperands(this.in, this.operands, needsOperands);
    pipeline(joined, ({ elements, operands }, pipe) => {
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
    }).to(this.out);
  }
}

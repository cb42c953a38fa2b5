import { bitsFor, Bool, countTrue, input, Module, mux, output, pipeline, SInt } from '../../../../dsl/index.js';
import { literal, sink, source, Struct, UInt } from '../../../../dsl/index.js';
import type { Pipe, Signal } from '../../../../dsl/index.js';
import { hasWideTypes } from '../../parameters.js';
import { Precision } from '../../registers/index.js';
import { convert, type Saturated } from '../converter.js';
import { integerOrFloat } from '../either.js';
import { fp16, fp32 } from '../floats.js';
import { elementBits, sdpLanes, type WithSpec } from '../links.js';
import { isFloatType } from './layout.js';
import { Elements, Stored, type ElementsType } from './stage.js';

/** An integer is converted to this width before it is rounded to fp16. */
const BEFORE_FLOAT_BITS = 17;

/**
 * From 32 bits to the type of the output. Latency 3, or where the spec has wide types 4 for integers and 2 for floats,
 * and an item every cycle. `out.ready` reaches `in.ready` only through a register.
 */
export class SdpOutputConverter extends Module<WithSpec> {
  readonly #lanes = sdpLanes(this.params.spec);
  settings = input(Struct({ offset: SInt(32), scale: SInt(16), shift: UInt(6) }));
  precisions = hasWideTypes(this.params.spec) ? input(Struct({ from: UInt(2), to: UInt(2) })) : undefined;
  in = sink(Elements(this.#lanes));
  out = source(Stored(this.params.spec));
  /** The elements that were clamped in this cycle. */
  saturations = output(UInt(bitsFor(this.#lanes)));

  build(): void {
    const { spec } = this.params;
    const converted = integerOrFloat(this.in, this.precisions && isFloatType(spec, this.precisions.from), {
      integer: (items) => pipeline(items, (elements, pipe) => this.#finish(this.#fromIntegers(elements, pipe), pipe)),
      float: (items) => pipeline(items, (elements, pipe) => this.#finish(this.#fromFloats(elements, pipe), pipe)),
    });
    this.saturations.set(mux(converted.fire, countTrue(converted.data.map(({ isSaturated }) => isSaturated)), 0));

    const stored = converted.map((results) => results.map(({ value }) => value)).skid();
    stored.to(this.out);
  }

  #fromIntegers(elements: Signal<ElementsType>, pipe: Pipe): Saturated[] {
    const { spec } = this.params;
    const { offset, scale, shift } = this.settings;
    const conversions = elements.map((value) => ({ value, offset, scale, shift }));
    const result = convert(pipe, conversions, spec.fp16 ? BEFORE_FLOAT_BITS : elementBits(spec));
    if (!this.precisions) return result;
    pipe.stage();

    const { to } = this.precisions;
    const [isByte, isFloat] = [to.eq(Precision.int8), isFloatType(spec, to)];
    return result.map(({ value, isSaturated }) => {
      const integer = mux(isByte, value.saturate(8), value.saturate(16));
      const fits = mux(isByte, value.fitsIn(8), value.fitsIn(16).or(isFloat ?? false));
      return {
        value: isFloat ? mux(isFloat, fp16.fromInteger(mux(isFloat, value, 0)).asSInt(), integer) : integer,
        isSaturated: isSaturated.or(fits.not()),
      };
    });
  }

  #fromFloats(elements: Signal<ElementsType>, pipe: Pipe): Saturated[] {
    const rounded = elements.map((x) => fp16.from(fp32, x.asUInt()));
    pipe.stage();
    const staysFloat = (this.precisions?.to as UInt).eq(Precision.fp16);
    return rounded.map((x) => ({
      value: this.params.spec.int16 ? mux(staysFloat, x.asSInt(), fp16.toInteger(x, 16)) : x.asSInt(),
      isSaturated: literal(Bool, false),
    }));
  }

  #finish(result: Saturated[], pipe: Pipe): { value: SInt; isSaturated: Bool }[] {
    pipe.stage();
    return result.map(({ value, isSaturated }) => ({ value, isSaturated }));
  }
}

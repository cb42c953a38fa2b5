import {
  bitsFor,
  countTrue,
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
import { convert } from '../converter.js';
import { Bytes, Elements, type StageParams } from './stage.js';

/** From 32 bits to 8. Latency 3, an item every cycle. `out.ready` reaches `in.ready` only through a register. */
export class SdpOutputConverter extends Module<StageParams> {
  settings = input(Struct({ offset: SInt(32), scale: SInt(16), shift: UInt(6) }));
  in = sink(Elements(this.params.lanes));
  out = source(Bytes(this.params.lanes));
  /** The elements that were clamped in this cycle. */
  saturations = output(UInt(bitsFor(this.params.lanes)));

  build(): void {
    const { offset, scale, shift } = this.settings;
    const converted = pipeline(this.in, (elements, pipe) => {
      const result = convert(
        pipe,
        elements.map((value) => ({ value, offset, scale, shift })),
        8,
      );
      pipe.stage();
      return result.map(({ value, isSaturated }) => ({ value, isSaturated }));
    });
    this.saturations.set(mux(converted.fire, countTrue(converted.data.map(({ isSaturated }) => isSaturated)), 0));

    const bytes = converted.map((results) => results.map(({ value }) => value)).skid();
    bytes.to(this.out);
  }
}

import { describe, it } from 'vitest';
import { Bool, Module, pipeline, SInt, sink, source, Struct, UInt } from '../../../dsl/index.js';
import { convert } from '../../../generators/nvdla/rtl/converter.js';
import { testModule } from '../../../sim/index.js';

class Converter extends Module<{ value: number; offset: number; scale: number; shift: number; result: number }> {
  in = sink(
    Struct({
      value: SInt(this.params.value),
      offset: SInt(this.params.offset),
      scale: SInt(this.params.scale),
      shift: UInt(this.params.shift),
    }),
  );
  out = source(Struct({ value: SInt(this.params.result), isSaturated: Bool }));

  build() {
    pipeline(this.in, (conversion, pipe) => ({ ...convert(pipe, [conversion], this.params.result)[0] })).to(this.out);
  }
}

function converted({ value, offset, scale, shift }: Record<string, bigint>, width: number) {
  const product = (value - offset) * scale;
  const magnitude = (2n * (product < 0n ? -product : product) + 2n ** shift) / 2n ** (shift + 1n);
  const exact = product < 0n ? -magnitude : magnitude;
  const most = 2n ** BigInt(width - 1) - 1n;
  const clamped = exact > most ? most : exact < -most - 1n ? -most - 1n : exact;
  return { value: clamped, isSaturated: clamped !== exact };
}

const signedValues = (width: number) => Array.from({ length: 2 ** width }, (_, i) => BigInt(i - 2 ** (width - 1)));

describe("NVDLA's converter", () => {
  it.each([3, 12])('rounds and saturates every small case to %i bits', async (result) => {
    const cases = signedValues(5).flatMap((value) =>
      signedValues(3).flatMap((scale) =>
        [0n, 1n, 2n, 3n, 4n, 5n, 6n, 7n, 8n, 9n, 16n, 31n].map((shift) => ({ value, offset: -1n, scale, shift })),
      ),
    );
    await testModule(new Converter({ value: 5, offset: 2, scale: 3, shift: 5, result }), async (bench, dut) => {
      const expected = cases.map((each) => converted(each, result));
      await Promise.all([bench.send(dut.in, cases), bench.expectItems(dut.out, expected)]);
    });
  });

  it.each([8, 32])('loses nothing of 32-bit values on their way to %i bits', async (result) => {
    const converter = new Converter({ value: 32, offset: 32, scale: 16, shift: 6, result });
    await testModule(
      converter,
      async (bench, dut) => {
        const cases = Array.from({ length: 3000 }, () => bench.draw(dut.in.data.type));
        const expected = cases.map((each) => converted(each, result));
        await Promise.all([bench.send(dut.in, cases), bench.expectItems(dut.out, expected)]);
      },
      { stall: 30, seed: 1 },
    );
  });
});

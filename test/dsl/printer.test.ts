import {
  assert,
  Bool,
  concat,
  counter,
  cover,
  delay,
  input,
  keep,
  memory,
  Module,
  mux,
  output,
  pipeline,
  range,
  reg,
} from 'burin';
import { SInt, sink, source, stateMachine, Struct, switchOn, UInt, when, wire } from 'burin';
import { describe, expect, test } from 'vitest';
import { declaredIn, filesOf, sample, verilogOf } from './support.js';

class Scale extends Module<{ width: number }> {
  gain = input(SInt(4));
  in = sink(SInt(this.params.width));
  out = source(SInt(this.params.width));

  build() {
    pipeline(this.in, (item, pipe) => {
      const product = item.mul(this.gain);
      pipe.stage();
      return product.roundShift(2, 'halfUp').saturate(this.params.width);
    }).to(this.out);
  }
}

class Recorder extends Module {
  start = input(Bool);
  samples = sink(SInt(8));
  address = input(UInt(3));
  recorded = output(SInt(8));

  build() {
    const scale = new Scale({ width: 8 });
    scale.gain.set(-3);
    const scaled = this.samples.through(scale);
    const tail = counter({ last: 5, step: scaled.fire });
    const state = stateMachine({
      idle: (goto) => void when(this.start, () => goto('recording')),
      recording: (goto) => void when(tail.wraps, () => goto('idle')),
    });
    scaled.ready.set(state.is('recording'));

    const log = memory(SInt(8), 6);
    log.write({ address: tail.value, data: scaled.data, enable: scaled.fire });
    this.recorded.set(log.read(this.address));
    assert(this.start.implies(state.is('idle')), 'a recording is not restarted');
    cover(tail.wraps, 'a whole recording');
  }
}

const textOf = (top: Module<unknown>) =>
  filesOf(top)
    .map(({ text }) => text)
    .join('\n');

test('the Verilog of a small design', () => expect(textOf(new Recorder())).toMatchFileSnapshot('recorder.v'));

test('the same design gives the same bytes, whatever was built before', () => {
  const first = textOf(new Recorder());
  textOf(new Scale({ width: 5 }));
  expect(textOf(new Recorder())).toBe(first);
});

test('a negative constant shows its sign, except as a factor', () => {
  const fields = () => ({ x: input(SInt(8)), isLow: output(Bool), product: output(SInt(11)) });
  const verilog = verilogOf(
    sample(fields, ({ x, isLow, product }) => {
      isLow.set(x.lt(-3));
      product.set(x.mul(-3));
    }),
  );
  expect(verilog).toContain("assign is_low = x < -8'sd3;");
  expect(verilog).toContain("assign product = x * 3'sh5;");
});

describe('names', () => {
  const Byte = UInt(8);
  const verilogFor = (build: (x: UInt) => UInt) =>
    verilogOf(
      sample(
        () => ({ x: input(Byte), y: output(Byte) }),
        ({ x, y }) => y.set(build(x).not()),
      ),
    );
  const namesIn = (build: (x: UInt) => UInt) => declaredIn(verilogFor(build)).sort().join(' ');

  function smoothed(x: UInt) {
    const previous = delay(x);
    return previous.addWrap(x);
  }

  test('come from variables, in snake case, also where they are destructured', () =>
    expect(
      namesIn((x) => {
        const lastValue = delay(x);
        const [first, { second }] = [lastValue.addWrap(1), { second: x }];
        const pair = delay(concat(first, second).as(Struct({ low: Byte, high: Byte })));
        return pair.low.xor(pair.high);
      }),
    ).toBe('first last_value pair_high pair_low'));

  test('come from named() before any variable, and an alias changes nothing', () =>
    expect(
      namesIn((x) => {
        const held = delay(x).named('Sampled');
        const total = held.addWrap(x);
        const alias = total;
        const inner = alias.addWrap(2);
        return wire(Byte, inner).named('insisted');
      }),
    ).toBe('insisted sampled total'));

  test("in a function take the caller's variable, and more only to tell them apart", () => {
    const twice = (x: UInt) => {
      const once = smoothed(x);
      return once.addWrap(3);
    };
    expect(
      namesIn((x) => {
        const result = twice(x);
        return result;
      }),
    ).toBe('once_previous result result_once');
    expect(
      namesIn((x) => {
        const left = twice(x);
        const right = twice(left);
        return right;
      }),
    ).toBe('left left_once left_once_previous right right_once right_once_previous');
  });

  test('that are written inside another declaration stand alone, and are numbered in a loop', () =>
    expect(
      namesIn((x) => {
        const result = range(2).reduce((earlier) => {
          const tap = delay(earlier);
          return tap.xor(x);
        }, x);
        return result;
      }),
    ).toBe('result tap_0 tap_1'));

  test('of a delay line follow its source', () => expect(namesIn((x) => delay(x, { cycles: 2 }))).toBe('x_d1 x_d2'));

  test('that are missing follow what the signal feeds', () =>
    expect(namesIn((x) => x.mul(x).shr(8))).toBe('y_product'));

  test('avoid keywords, ports and the name of the module', () =>
    expect(
      namesIn((input) => {
        const logic = delay(input);
        const x = delay(logic);
        const sample = delay(x);
        return sample;
      }),
    ).toBe('logic_0 sample_1 x_1'));

  test('of instances avoid the signals inside them', () =>
    expect(
      verilogFor((x) => {
        const b = sample(
          () => ({ a: input(Byte), b: output(Byte) }),
          (self) => self.b.set(self.a),
        );
        b.a.set(x);
        return b.b;
      }),
    ).toContain(' u_b ('));

  test('vanish with logic that nothing reads, unless it is kept', () =>
    expect(
      namesIn((x) => {
        const [unread, watched] = [delay(x), delay(x)];
        keep(watched);
        return mux(false, unread, x);
      }),
    ).toBe('watched'));
});

describe('a long chain needs no deep stack, and its text grows in proportion', () => {
  const Word = UInt(16);
  test.each<[string, (x: UInt, length: number) => UInt]>([
    ['of sums', (x, length) => range(length).reduce((total, i) => total.addWrap(x.xor(i)), x)],
    [
      'that is cut at its end',
      (x, length) =>
        range(length)
          .reduce((total, i) => total.xor(i).or(x.extend(32)), x.extend(32))
          .truncate(16),
    ],
    ['of choices', (x, length) => range(length).reduce((rest, i) => mux(x.eq(i), i ^ 5, rest), x)],
    [
      'of concatenations',
      (x, length) =>
        range(length)
          .reduce((wide, i) => concat(x.eq(i), wide), x)
          .toBools()
          .reduce((all, bit) => all.xor(bit))
          .asUInt(),
    ],
    ['of wires', (x, length) => range(length).reduce((earlier) => wire(Word, earlier.addWrap(x)), x)],
    ['of registers', (x, length) => delay(x, { cycles: length })],
    [
      'of elseWhen',
      (x, length) => {
        const held = reg(Word);
        range(length).reduce(
          (chain, i) => chain.elseWhen(x.eq(i), () => held.set(i ^ 5)),
          when(false, () => {}),
        );
        return held;
      },
    ],
    [
      'of cases',
      (x, length) => {
        const chosen = wire(Word, 0);
        range(length).reduce((cases, i) => cases.is(i, () => chosen.set(i ^ 5)), switchOn(x));
        return chosen;
      },
    ],
  ])('%s', (_, chain) => {
    const [short, long] = [500, 5000].map((length) =>
      verilogOf(
        sample(
          () => ({ x: input(Word), y: output(Word) }),
          ({ x, y }) => y.set(chain(x, length)),
        ),
      ),
    );
    expect(long.length / short.length).toBeGreaterThan(8);
    expect(long.length / short.length).toBeLessThan(20);
    expect(long.split('\n').filter((line) => line.length > 120)).toEqual([]);
  });
});

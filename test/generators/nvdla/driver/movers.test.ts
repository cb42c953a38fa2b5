import { expect, test } from 'vitest';
import { Program } from '../../../../generators/nvdla/driver/index.js';
import { Choices } from '../../../../generators/nvdla/driver/random/choices.js';
import { sketchWorkload } from '../../../../generators/nvdla/driver/random/workload.js';
import { namedSpec } from '../specs.js';

const MOVERS = { bdma: true, rubik: true };
const small = namedSpec('nv_small', { ...MOVERS, int16: true });
const counting = (width: number, height: number, channels: number) => ({
  ...{ width, height, channels },
  data: Int16Array.from({ length: width * height * channels }, (_, i) => i),
});

test('contract takes each output from the channel of its phase', () => {
  const program = new Program(small);
  const output = program.contract(program.load(counting(2, 2, 24)), { stride: { x: 3, y: 2 } });
  const { data, ...size } = program.compile('contract').read(output);
  expect(size).toEqual({ width: 6, height: 4, channels: 4 });
  const expected = data.map((_, i) => {
    const [c, x, y] = [i % 4, Math.floor(i / 4) % 6, Math.floor(i / 24)];
    return (Math.floor(y / 2) * 2 + Math.floor(x / 3)) * 24 + ((y % 2) * 3 + (x % 3)) * 4 + c;
  });
  expect(data).toEqual(expected);
});

test('a launch overlaps the one before it only if their slots and their data allow', () => {
  const order = (add) => {
    const program = new Program(small);
    const source = program.load(counting(2, 2, 4));
    add(program, source, program.copyAll(Array(12).fill({ source })));
    const { commands } = program.compile('copies').trace;
    return commands.flatMap(({ interrupt, register }) => interrupt ?? /LAUNCH\d/.exec(register) ?? []).join(' ');
  };
  expect(order((program, source) => program.copy(source))).toBe('LAUNCH0 LAUNCH1 BDMA_0 BDMA_1');
  expect(order((program, _, [first]) => program.copy(first))).toBe('LAUNCH0 BDMA_0 LAUNCH1 BDMA_1');
  expect(order((program, source) => program.copyAll(Array(9).fill({ source })))).toBe('LAUNCH0 BDMA_0 LAUNCH1 BDMA_1');
});

test('what the engines cannot do is refused', () => {
  const program = new Program(small);
  const source = program.load(counting(2, 2, 12));
  expect(() => program.copyAll(Array(21).fill({ source }))).toThrow('a launch has 1 to 20 copies, not 21');
  expect(() => program.contract(source, { stride: { x: 2, y: 1 } })).toThrow('needs a multiple of 8 channels');
});

test.each(['bdma', 'rubik'] as const)('random %s workloads are legal, and give the predicted outputs', (kind) => {
  for (let seed = 0; seed < 12; seed++) {
    const sketch = sketchWorkload(seed % 2 ? small : namedSpec('nv_full'), new Choices(seed), kind);
    const { read } = sketch.program.compile(kind);
    expect(sketch.results.length).toBeGreaterThan(0);
    for (const { cube, tensor } of sketch.results) {
      const isSame = read(cube).data.every((value, i) => value === tensor.data[i]);
      expect(isSame, `seed ${seed}`).toBe(true);
    }
  }
});
